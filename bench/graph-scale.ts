// Start time against the size of the graph, on Node.
import { bean, type Definition, run } from "../mod.ts";
import { median, printTable, QUIET, target } from "./support.ts";

const SHAPES: Record<string, { needs(index: number): number[]; isAsync?: boolean }> = {
  "one chain": { needs: (index) => [index - 1] },
  "one chain, async": { needs: (index) => [index - 1], isAsync: true },
  "five shared needs each": { needs: (index) => [1, 2, 3, 5, 8].map((step) => index - step) },
};
// A graph that fits in the young heap costs less for each bean, so the slope is taken above that size.
const SIZES = [2500, 10_000, 20_000, 40_000, 80_000];

async function timeToStart({ needs, isAsync }: typeof SHAPES[string], size: number): Promise<number> {
  const beans: Definition[] = [];
  for (let index = 0; index < size; index++) {
    const needed = Object.fromEntries(
      needs(index).filter((other) => other >= 0).map((other) => [`n${other % 9}`, beans[other]]),
    );
    beans.push(bean({ name: `b${index}`, needs: needed, create: () => isAsync ? Promise.resolve(index) : index }));
  }
  const times = [];
  for (let round = 0; round < 9; round++) {
    await using context = await run({ ...QUIET, sources: [beans[size - 1]] });
    times.push(context.startup.timeToReady!);
  }
  return median(times);
}

const rows: [string, ...number[]][] = [];
for (const [name, shape] of Object.entries(SHAPES)) {
  const row: [string, ...number[]] = [name];
  await timeToStart(shape, 10_000); // So that the smallest size is not the one that pays for compiling.
  for (const size of SIZES) row.push(await timeToStart(shape, size));
  rows.push(row);
}
printTable("Milliseconds to ready, by the number of beans", [["graph", ...SIZES.map(String)], ...rows]);
for (const [name, , , small, , large] of rows) {
  target(
    large / small < 8,
    `${name}: 80,000 beans take ${(large / small).toFixed(1)} times as long as 20,000 (linear is 4, and square 16)`,
  );
}
