// What conditions decided, in words.
import { quote } from "../base/errors.ts";
import { flatten, type Source } from "../base/source.ts";
import type { Conditional, Decision } from "../context/condition.ts";
import { isDefinition, tokensOf } from "../context/definition.ts";
import type { Target } from "../context/needs.ts";
import { isGroup } from "./group.ts";

export type Verdict = Pick<Decision, "condition" | "matched" | "message" | "isExcluded">;

export function conditionReport(decisions: readonly Decision[]): string {
  const section = (title: string, matched: boolean) => {
    const lines = decisions.filter((decision) => decision.matched === matched)
      .map((decision) => `\n  ${decision.name}: ${reasonFor(decision)}`);
    return `${title}:${lines.join("") || "\n  none"}`;
  };
  return `${section("Applied", true)}\n${section("Left out", false)}`;
}

/** A line for a missing-bean error, if `source` was left out and could have provided `target`. */
export function explainAbsence(source: Conditional, verdict: Verdict, target: Target): string | undefined {
  const chance = verdict.matched ? undefined : chanceToProvide(source, target);
  return chance && `${quote(source.name)} ${chance} provide it, but ${reasonFor(verdict)}`;
}

function reasonFor({ condition, matched, message }: Verdict): string {
  return condition ? `${condition} ${matched ? "matched" : "did not match"}: ${message}` : message;
}

/** It "might" where the answer is in a module that was not loaded. */
function chanceToProvide(source: Source, target: Target): "would" | "might" | undefined {
  if (!isDefinition(source) && !isGroup(source)) return undefined;
  const isNamed = isDefinition(target)
    ? isDefinition(source) && source.name === target.name
    : tokensOf(source).some(({ name }) => name === target.name);
  if (isNamed) return "would";
  if (!isGroup(source)) return undefined;
  const inner = [...flatten(source.sources ?? [], source.name)].map((member) => chanceToProvide(member, target));
  if (inner.includes("would")) return "would";
  return inner.includes("might") || (source.load && !source.provides) ? "might" : undefined;
}
