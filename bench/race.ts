// The race: the depot's cold start from a deployable, against the same application wired by hand in one bundle.
import { buildDeployable, bundle } from "./bundles.ts";
import { type Host, hosts, lambdaEntryFor, peak, race, ratio, runs } from "./cold-starts.ts";
import { ANSWERS, copyOfDepot, TRAIN } from "./depot.ts";
import { printTable, target } from "./support.ts";

const ROUNDS = runs(7);
const [HAND, LAZY, EAGER] = ["By hand, one bundle", "**Vernal, lazy groups**", "**Vernal, no lazy groups**"];

/** The most that each may take, as a share of the baseline's time. */
const TARGETS = {
  [LAZY]: { lambda: 0.25, bun: 0.33, deno: 0.5 },
  [EAGER]: { lambda: 0.55, bun: 0.55, deno: 1.15 },
};

const folder = copyOfDepot("race", {
  "rivals/hand-lambda.ts": lambdaEntryFor("./hand.ts"),
  "rivals/nest-lambda.ts": lambdaEntryFor("./nest.ts"),
});

function entriesFor({ target }: Host): Record<string, string> {
  const isLambda = target === "lambda";
  const [hand, nest] = ["hand", "nest"].map((name) => `rivals/${name}${isLambda ? "-lambda" : ""}`);
  for (const name of [hand, nest]) bundle(folder, name, { isCommonJs: true });
  const deployable = (name: string, entry: string, ...flags: string[]) =>
    buildDeployable(folder, { target, entry, out: `${target}-${name}`, flags });
  const [entry, train] = isLambda ? ["hosts/lambda.ts", TRAIN] : ["hosts/fetch.ts", []];
  return {
    [HAND]: `${hand}.mjs`,
    "NestJS, one bundle": `${nest}.mjs`,
    "By hand, given the same build": deployable("hand", `${hand}.ts`, ...train),
    [EAGER]: deployable("eager", entry, "--include=eager/**", ...train),
    [LAZY]: deployable("lazy", entry, ...train),
    ...isLambda && { "Vernal, lazy groups, untrained": deployable("untrained", entry) },
  };
}

for (const host of hosts()) {
  const results = await race(host, { folder, entries: entriesFor(host), answers: ANSWERS, rounds: ROUNDS });
  const ratioOf = (name: string) => ratio(results[name], results[HAND]);
  printTable(
    `${host.label}, on ${host.runtime.name} ${host.runtime.version}: milliseconds to the first answer, medians of ${ROUNDS}`,
    [
      [host.label, ...Object.keys(ANSWERS).map((path) => `\`${path}\``), "Ratio", "Peak MB"],
      ...Object.entries(results).map((
        [name, starts],
      ) => [name, ...starts.map(({ time }) => time), ratioOf(name).toFixed(2), peak(starts)]),
    ],
  );
  for (const [name, { [host.target]: most }] of Object.entries(TARGETS)) {
    target(
      ratioOf(name) <= most,
      `${host.label}, ${name.replaceAll("*", "")}: ${ratioOf(name).toFixed(2)} (at most ${most})`,
    );
  }
  const [ours, theirs] = [peak(results[LAZY]), peak(results[HAND])];
  target(
    ours <= theirs,
    `${host.label}, peak memory with lazy groups: ${ours.toFixed(1)} MB (at most ${theirs.toFixed(1)})`,
  );
}
