// The 50-bean application, which has no dependencies to save on: from a deployable, and in a plain bundle among peers.
import { buildDeployable, buildManifest, bundle, ownFiles, SIZE_BUDGET } from "./bundles.ts";
import { hosts, lambdaEntryFor, race, ratio, runs } from "./cold-starts.ts";
import { awilix, effect, EXPECTED_BODY, fastify, nest } from "./reference-app.ts";
import { printTable, scratch, target } from "./support.ts";

const ROUNDS = runs(15);

/** The most that the deployable may take, as a share of the time by hand. */
const TARGETS: Readonly<Record<string, number>> = { lambda: 0.3, bun: 1.5 };

const BUNDLED = {
  vernal: "Vernal's `hosted`",
  awilix: "awilix + js-yaml",
  effect: "Effect layers",
  fastify: "Fastify",
  nest: "NestJS",
};

const folder = scratch("small", {
  ...ownFiles(),
  "awilix.ts": awilix(),
  "effect.ts": effect(),
  "fastify.ts": fastify(),
  "nest.ts": nest(),
  "hand-lambda.ts": lambdaEntryFor("./hand.ts"),
  "vernal-lambda.ts": `import { lambda } from "vernal/lambda";
import { hosted } from "./vernal.manifest.ts";
export const handler = await lambda(hosted);`,
});
buildManifest(folder);
const peers = Object.keys(BUNDLED);
const sizes = Object.fromEntries(
  ["hand", "hand-lambda", ...peers].map((
    name,
  ) => [name, bundle(folder, name, { isCommonJs: /fastify|nest/.test(name) })]),
);

const results = [];
for (const host of hosts()) {
  const [suffix, flags] = host.target === "lambda" ? ["-lambda", ["--train", "/"]] : ["", []];
  const deployable = (name: string) =>
    buildDeployable(folder, {
      target: host.target,
      entry: `${name}${suffix}.ts`,
      out: `${host.target}-${name}`,
      flags,
    });
  const entries = {
    baseline: `hand${suffix}.mjs`,
    floor: deployable("hand"),
    deployable: deployable("vernal"),
    ...Object.fromEntries(["hand", ...peers].map((name) => [name, `${name}.mjs`])),
  };
  results.push({
    host,
    starts: await race(host, { folder, entries, answers: { "/": EXPECTED_BODY }, rounds: ROUNDS }),
  });
}

printTable(`From a deployable: milliseconds to the first answer, medians of ${ROUNDS}`, [
  ["", "By hand, one bundle", "By hand, given the same build", "**Vernal**", "Ratio"],
  ...results.map(({ host, starts: { baseline, floor, deployable } }) => [
    host.label,
    ...[baseline, floor, deployable].map(([{ time }]) => time),
    ratio(deployable, baseline).toFixed(2),
  ]),
]);
const plus = (value: number) => `${value < 0 ? "" : "+"}${value.toFixed(1)}`;
printTable("In a plain bundle, called through fetch: what each adds", [
  ["", ...results.map(({ host }) => `${host.runtime.name}, ms`), "kB gzip"],
  ["By hand", ...results.map(({ starts }) => starts.hand[0].time), sizes.hand / 1000],
  ...Object.entries(BUNDLED).map(([name, label]) => [
    label,
    ...results.map(({ starts }) => plus(starts[name][0].time - starts.hand[0].time)),
    plus((sizes[name] - sizes.hand) / 1000),
  ]),
]);

for (const { host, starts } of results.filter(({ host }) => TARGETS[host.target])) {
  const [share, most] = [ratio(starts.deployable, starts.baseline), TARGETS[host.target]];
  target(share <= most, `${host.label}: ${share.toFixed(2)} of the time by hand (at most ${most})`);
}
const added = sizes.vernal - sizes.hand;
target(added <= SIZE_BUDGET, `hosted adds ${added} bytes gzip (at most ${SIZE_BUDGET})`);
