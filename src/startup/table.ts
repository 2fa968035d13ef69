import { printable } from "../logging/formats.ts";
import type { Startup, Step } from "./timeline.ts";

const BAR_WIDTH = 30;

/**
 * The steps of a start as a table with a bar for each. Inner steps shorter than `minimum` milliseconds are left out.
 *
 * @example
 * ```ts
 * import { run, timelineTable } from "vernal";
 *
 * await using context = await run({ name: "shop" });
 * console.log(timelineTable(context.startup, { minimum: 0.5 }));
 * ```
 */
export function timelineTable(startup: Startup, { minimum = 0 }: { minimum?: number } = {}): string {
  const now = table(startup.steps, minimum);
  if (!startup.stepsBeforeCheckpoint.length) return now;
  return `Before the checkpoint\n${table(startup.stepsBeforeCheckpoint, minimum)}\n\nAfter the restore\n${now}`;
}

function table(steps: readonly Step[], minimum: number): string {
  const total = steps.reduce((end, step) => Math.max(end, step.start + (step.duration ?? 0)), 0);
  const rows = nested(steps).filter(({ step, depth }) => !depth || (step.duration ?? Infinity) >= minimum)
    .map(({ step, depth }) => ({ step, label: "  ".repeat(depth) + printable(step.name) }));
  const width = rows.reduce((widest, { label }) => Math.max(widest, label.length), 4);
  const line = (label: string, start: string, took: string) =>
    `${label.padEnd(width)} ${start.padStart(9)} ${took.padStart(12)}`;
  const lines = rows.map(({ step: { start, duration }, label }) => {
    if (!total) return line(label, "", "unmeasurable");
    return `${line(label, start.toFixed(2), duration?.toFixed(2) ?? "running")}  ${bar(start, duration ?? 0, total)}`;
  });
  return [line("step", "at (ms)", "took (ms)"), ...lines].join("\n");
}

/** A bar that starts and ends where a span does, within `total`. */
export function bar(start: number, duration: number, total: number): string {
  const cells = (milliseconds: number) => Math.max(0, Math.round(milliseconds / total * BAR_WIDTH));
  return " ".repeat(cells(start)) + ("█".repeat(cells(duration)) || "▏");
}

/** Each step followed by the steps inside it, since concurrent ones begin interleaved. */
function nested(steps: readonly Step[]): { step: Step; depth: number }[] {
  const children = new Map<Step | undefined, Step[]>([
    [undefined, []],
    ...steps.map((step) => [step, []] as [Step, Step[]]),
  ]);
  for (const step of steps) (children.get(step.parent) ?? children.get(undefined)!).push(step);
  const below = (parent: Step | undefined, depth: number): { step: Step; depth: number }[] =>
    children.get(parent)!.flatMap((step) => [{ step, depth }, ...below(step, depth + 1)]);
  return below(undefined, 0);
}
