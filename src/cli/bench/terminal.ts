import process from "node:process";
import { printable } from "../../logging/formats.ts";
import { bar } from "../../startup/table.ts";
import { ms } from "./advice.ts";
import { type Share, timeOf, totalOf } from "./costs.ts";
import { coldStartOf, labelOf, layOut, type Report, type Result } from "./report.ts";
import type { Summary } from "./statistics.ts";

const HOW_TO_BE_LAZY = "In a lazy group's module, paths are relative to the group's, and no bean has the group's name.";

/** Draws a bar on a terminal, and clears it at the end. */
export function showProgress(done: number, total: number): void {
  if (!process.stderr.isTTY) return;
  const filled = Math.round(done / total * 30);
  process.stderr.write(
    done < total ? `\r${"█".repeat(filled)}${"░".repeat(30 - filled)} ${done}/${total}` : "\r\x1b[K",
  );
}

export function toTerminal({ results }: Report): string {
  return results.map((result) => {
    const found = findings(result, coldStartOf(result, results)).map((line) => `  ${line}`);
    const advice = result.advice.slice(0, 8).map(({ text }, index) => `  ${index + 1}. ${text}`);
    if (advice.some((line) => line.includes("lazy group"))) advice.push(`  ${HOW_TO_BE_LAZY}`);
    return [...waterfall(result), ...found, ...advice.length ? ["", "  What to do, by gain", ...advice] : []].map(
      printable,
    ).join("\n");
  }).join("\n\n");
}

function waterfall(result: Result): string[] {
  const { parts, total, slowest } = result;
  const { starts, whole } = layOut(result);
  const imports = dearestImports(result, 12);
  const width = Math.max(
    ...imports.map((share) => titleOf(share).length),
    ...parts.map(({ name }) => name.length),
    ...slowest.map(({ name, kind }) => name.length + kind.length + 3),
  );
  const row = (name: string, cells: (string | number)[]) =>
    `  ${name.padEnd(width)}${
      cells.map((cell) => (typeof cell === "string" ? cell : cell.toFixed(2)).padStart(9)).join("")
    }`;
  const figures = ({ median, p95, spread }: Summary) => [median, p95, spread];
  return [
    `${labelOf(result)}, ${result.totals.length} runs`,
    row("ms", ["median", "p95", "spread", "typical"]),
    ...parts.map((part, index) =>
      `${row(part.name, [...figures(part), part.typical])}  ${bar(starts[index], part.typical, whole)}`
    ),
    row("total", [...figures(total), whole]),
    ...imports.length ? ["", row("Imports", ["compile", "evaluate", "both"])] : [],
    ...imports.map((share) =>
      `${row(titleOf(share), [share.compiling, share.evaluating, timeOf(share)])}  ${
        bar(0, timeOf(share), totalOf(imports))
      }`
    ),
    ...slowest.length ? ["", "  Slowest steps"] : [],
    ...slowest.map((step) => row(`${step.name} (${step.kind})`, figures(step))),
    "",
  ];
}

/** At most this many lines, which still add up: the last stands for all that are left. */
export function dearestImports({ imports }: Result, most: number): readonly Share[] {
  if (imports.length <= most) return imports;
  const rest = imports.slice(most - 1);
  const sum = (field: "compiling" | "evaluating") => rest.reduce((sum, share) => sum + share[field], 0);
  const name = `${rest.length} more`;
  return [...imports.slice(0, most - 1), {
    kind: "other",
    name,
    compiling: sum("compiling"),
    evaluating: sum("evaluating"),
  }];
}

export function titleOf({ kind, name }: Share): string {
  return kind === "runtime" ? `${name} (runtime)` : name;
}

/** What the figures mean, a sentence each. */
export function findings(
  { memory, criticalPath, runtimeLoads, globalScope, baseline, start, total }: Result,
  cold?: Result,
): string[] {
  const loads = runtimeLoads.filter(({ duration }) => duration >= 0.5).slice(0, 6).map(({ name, part, duration }) =>
    `${name} (${ms(duration)} of ${part})`
  );
  const chain = criticalPath.slice(-12).map(({ bean, duration }) => `${bean} (${ms(duration)})`);
  const length = criticalPath.reduce((sum, { duration }) => sum + duration, 0);
  return [
    memory && `Peak memory: ${(memory.median / 2 ** 20).toFixed(1)} MB`,
    chain.length &&
    `Critical path, ${ms(length)}: ${criticalPath.length > chain.length ? "… → " : ""}${chain.join(" → ")}`,
    loads.length && `The runtime loaded on first use: ${loads.join(", ")}`,
    globalScope &&
    `Global scope: ${ms(globalScope.median)}, ${
      (globalScope.median / globalScope.limit * 100).toFixed(1)
    }% of Cloudflare's start-up limit of ${globalScope.limit} ms${
      globalScope.median > globalScope.limit ? ". Move work into beans, and heavy packages into lazy groups" : ""
    }`,
    start === "restored" && cold &&
    `Restored in ${ms(total.median)}, against ${ms(cold.total.median)} cold: ${
      (cold.total.median / total.median).toFixed(1)
    } times as fast`,
    baseline &&
    `Against the baseline's ${ms(baseline.median)}: ${baseline.change < 0 ? "" : "+"}${
      ms(baseline.change)
    }, ${baseline.verdict}${baseline.verdict === "within noise" ? "" : " beyond noise"}`,
  ].filter((line) => typeof line === "string");
}
