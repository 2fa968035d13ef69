import process from "node:process";
import { printable } from "../../logging/formats.ts";
import { bar } from "../../startup/table.ts";
import { coldStartOf, labelOf, layOut, type Report, type Result } from "./report.ts";
import type { Summary } from "./statistics.ts";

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
    return [...waterfall(result), ...found].map(printable).join("\n");
  }).join("\n\n");
}

function waterfall(result: Result): string[] {
  const { parts, total, slowest } = result;
  const { starts, whole } = layOut(result);
  const width = Math.max(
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
    ...slowest.length ? ["", "  Slowest steps"] : [],
    ...slowest.map((step) => row(`${step.name} (${step.kind})`, figures(step))),
    "",
  ];
}

/** What the figures mean, a sentence each. */
export function findings(
  { memory, criticalPath, lazyCandidates, baseline, start, total }: Result,
  cold?: Result,
): string[] {
  const ms = (value: number) => `${value.toFixed(1)} ms`;
  const chain = criticalPath.slice(-12).map(({ bean, duration }) => `${bean} (${ms(duration)})`);
  const length = criticalPath.reduce((sum, { duration }) => sum + duration, 0);
  return [
    memory && `Peak memory: ${(memory.median / 2 ** 20).toFixed(1)} MB`,
    chain.length &&
    `Critical path, ${ms(length)}: ${criticalPath.length > chain.length ? "… → " : ""}${chain.join(" → ")}`,
    ...lazyCandidates.slice(0, 5).map(({ bean, gain }) =>
      `${bean} was not used up to the first response: lazy, behind a provider, it would save about ${ms(gain)}`
    ),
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
