import { quote } from "../../base/errors.ts";
import { flatten, type Source } from "../../base/source.ts";
import { isDefinition, tokensOf } from "../definition.ts";
import type { Target } from "../needs.ts";
import type { Outcome } from "./condition.ts";
import type { Configuration } from "./configuration.ts";

/** Why a bean or a configuration was applied or left out. */
export interface Decision extends Outcome {
  readonly source: Source;
  readonly name: string;
  /** The condition's name; `undefined` where there was none to evaluate. */
  readonly condition: string | undefined;
  readonly isExcluded?: boolean;
  /** Evaluates the condition again, against the beans that it saw and the configuration as it is now. */
  retest(): Promise<boolean>;
}

/** The condition report. */
export class Decisions {
  readonly all: Map<Source, Decision> = new Map();

  /** Lines to add to a missing-bean error: the candidates that were kept out, and by what. */
  explain(target: Target): string {
    return [...this.all.values()].filter(({ matched }) => !matched).map((decision) => {
      const offers = offersOf(decision.source, target);
      return offers === false
        ? ""
        : `\n  - ${quote(decision.name)} ${offers ? "would" : "might"} provide it, but ${why(decision)}`;
    }).join("");
  }

  toString(): string {
    const section = (title: string, matched: boolean) => {
      const lines = [...this.all.values()].filter((decision) => decision.matched === matched);
      return `${title}:${lines.map((decision) => `\n  ${decision.name}: ${why(decision)}`).join("") || "\n  none"}`;
    };
    return `${section("Applied", true)}\n${section("Left out", false)}`;
  }
}

function why({ condition, matched, message }: Decision): string {
  return condition ? `${condition} ${matched ? "matched" : "did not match"}: ${message}` : message;
}

/** `undefined` where the answer is in a module that was not loaded. */
function offersOf(source: Source, target: Target): boolean | undefined {
  const { name, provides, sources = [], load } = source as Configuration;
  const names = isDefinition(target) ? [isDefinition(source) && name] : tokensOf({ provides }).map(({ name }) => name);
  if (names.includes(target.name)) return true;
  const inner = [...flatten(sources, name)].map((source) => offersOf(source, target));
  return inner.includes(true) || (inner.includes(undefined) || (load && !provides) ? undefined : false);
}
