// The cold-start race. Time runs from before a bundle's import to the first response's body, in a fresh process.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { transformSync } from "esbuild";
import { buildManifest, bundle, ownFiles, SIZE_TARGET } from "./bundles.ts";
import { awilix, bare, effect, EXPECTED_BODY, fastify, nest, vernalSources } from "./reference-app.ts";
import { measure, median, printTable, runtimes, scratch, target } from "./support.ts";

const RUNS = Number(process.env.RUNS ?? 31);

const HARNESS = `const entry = (globalThis.Deno?.args ?? process.argv.slice(2))[0];
const began = performance.now();
const { default: app } = await import(entry);
const body = await (app.fetch ? (await app.fetch(new Request("http://localhost/"))).text() : app());
const time = performance.now() - began;
const status = globalThis.Deno?.readTextFileSync ?? ((path) => process.getBuiltinModule("node:fs").readFileSync(path, "utf8"));
console.log(JSON.stringify({ time, body, memory: /VmHWM:\\s*(\\d+)/.exec(status("/proc/self/status"))[1] / 1024 }));
(globalThis.Deno ?? process).exit(0);`;

const folder = scratch("race", {
  ...ownFiles(),
  "harness.mjs": HARNESS,
  "bare.ts": bare(),
  "awilix.ts": awilix(),
  "effect.ts": effect(),
  "fastify.ts": fastify(),
  "nest.ts": nest(),
  "logging.ts": `import { handler } from "vernal/web";
import { hosted } from "./vernal.manifest.ts";
const args = ["--logging.level.root=info", "--vernal.main.banner-mode=console"];
export default handler({ ...hosted, run: (overrides) => hosted.run({ ...overrides, args }) });`,
  "direct.ts": `${vernalSources({ core: "../../../mod.ts", web: "../../../src/web/mod.ts" })}
import { application } from "../../../mod.ts";
import { handler } from "../../../src/web/mod.ts";
export default handler(application({ sources: [api] }));`,
});
buildManifest(folder);
const compiled = transformSync(nest(), {
  loader: "ts",
  tsconfigRaw: { compilerOptions: { experimentalDecorators: true } },
});
writeFileSync(join(folder, "nest-direct.mjs"), compiled.code);

const BUNDLED = {
  hand: "by hand",
  bare: "bare container",
  vernal: "Vernal",
  standalone: "Vernal, default export",
  logging: "Vernal, logging",
  awilix: "awilix + js-yaml",
  effect: "Effect layers",
  fastify: "Fastify",
  nest: "NestJS",
};
const names = Object.keys(BUNDLED);
const sizes = Object.fromEntries(
  names.map((name) => [name, bundle(folder, name, { isCommonJs: /fastify|nest/.test(name) })]),
);
const entries = {
  ...Object.fromEntries(names.map((name) => [name, `./${name}.mjs`])),
  handDirect: "./hand.ts",
  direct: "./direct.ts",
  nestDirect: "./nest-direct.mjs",
};

const results = runtimes().map((runtime) => {
  const contenders = Object.entries(entries).filter(([name]) => runtime.name !== "node" || !/direct/i.test(name));
  const samples = new Map(contenders.map(([name]) => [name, [] as { time: number; memory: number }[]]));
  for (let round = 0; round <= RUNS; round++) {
    // Each round starts one contender further on, so that none always follows the same neighbour.
    for (const [name, entry] of contenders.map((_, index) => contenders[(index + round) % contenders.length])) {
      const sample = measure<{ time: number; memory: number; body: string }>(runtime, ["harness.mjs", entry], folder);
      if (sample.body !== EXPECTED_BODY) throw new Error(`${name} answered ${sample.body}`);
      if (round) samples.get(name)!.push(sample);
    }
  }
  const of = (name: string, figure: "time" | "memory" = "time") =>
    median(samples.get(name)!.map((sample) => sample[figure]));
  return {
    label: `${runtime.name} ${runtime.version}`,
    of,
    over: (name: string, base = "hand") => of(name) - of(base),
  };
});

const plus = (value: number) => `${value < 0 ? "" : "+"}${value.toFixed(1)}`;
const direct = results.filter(({ label }) => !label.startsWith("node"));
printTable(`Bundled: milliseconds to the first response, medians of ${RUNS}`, [
  ["ms", ...Object.values(BUNDLED)],
  ...results.map(({ label, of, over }) => [label, of("hand"), ...names.slice(1).map((name) => plus(over(name)))]),
  ["kB gzip", sizes.hand / 1000, ...names.slice(1).map((name) => plus((sizes[name] - sizes.hand) / 1000))],
]);
printTable("With no build step", [
  ["ms", "by hand", "Vernal", "NestJS"],
  ...direct.map((
    { label, of, over },
  ) => [label, of("handDirect"), plus(over("direct", "handDirect")), plus(over("nestDirect", "handDirect"))]),
]);

for (const { label, of, over } of results) {
  const lightest = Math.min(...["awilix", "effect", "fastify", "nest"].map((name) => over(name)));
  const memory = of("vernal", "memory") - of("hand", "memory");
  target(
    over("vernal") <= lightest / 3,
    `${label}: ${(over("vernal") / lightest).toFixed(2)} of the lightest peer's overhead (at most 0.33)`,
  );
  target(
    over("vernal") <= over("nest") / 20,
    `${label}: ${(over("vernal") / over("nest")).toFixed(3)} of NestJS's overhead (at most 0.050)`,
  );
  target(memory <= 3, `${label}: ${plus(memory)} MB of peak memory (at most 3)`);
}
for (const { label, over } of direct) {
  const ratio = over("nestDirect", "handDirect") / over("direct", "handDirect");
  target(
    ratio >= 5,
    `${label}: with no build step, NestJS's overhead is ${ratio.toFixed(1)} times Vernal's (at least 5)`,
  );
}
target(
  sizes.vernal - sizes.hand <= SIZE_TARGET,
  `${sizes.vernal - sizes.hand} bytes gzip over the hand-wired bundle (at most ${SIZE_TARGET})`,
);
