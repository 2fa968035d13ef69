// Twenty async beans of 10 to 50 ms, four deep: how close does the refresh come to the critical path?
import process from "node:process";
import { bean, type Definition, run } from "../mod.ts";
import { measure, median, printTable, QUIET, runtimes, target } from "./support.ts";

const beans: { definition: Definition; finishesAt: number }[] = [];
for (let index = 0; index < 20; index++) {
  const wait = 10 + index * 17 % 41;
  const needs = index < 5 ? [] : [beans[index - 5], beans[index - 5 - index % 5 + (index + 2) % 5]];
  const definition = bean({
    name: `b${index}`,
    needs: Object.fromEntries(needs.map(({ definition }) => [definition.name, definition])),
    create: () => new Promise((resolve) => setTimeout(resolve, wait)),
  });
  beans.push({ definition, finishesAt: wait + Math.max(0, ...needs.map(({ finishesAt }) => finishesAt)) });
}

if (process.argv.includes("--once")) {
  await using context = await run({ ...QUIET, sources: beans.map(({ definition }) => definition) });
  console.log(context.startup.steps.find(({ name }) => name === "refresh")!.duration);
} else {
  const path = Math.max(...beans.map(({ finishesAt }) => finishesAt));
  const rows = runtimes().map((runtime) => {
    const times = Array.from({ length: 11 }, () => measure<number>(runtime, [import.meta.filename!, "--once"]));
    return [runtime.name, path, median(times)] as const;
  });
  printTable("Refresh in a fresh process, medians of 11", [
    ["ms", "critical path", "refresh"],
    ...rows.map((row) => [...row]),
  ]);
  for (const [name, , time] of rows) {
    target(
      time <= path * 1.1,
      `${name}: ${((time / path - 1) * 100).toFixed(1)}% over the critical path (at most 10%)`,
    );
  }
}
