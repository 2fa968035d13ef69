// Cutting a program into chunks, and linking them again, changes neither what is evaluated nor what it sees.
import assert from "node:assert/strict";
import { join } from "node:path";
import { test } from "node:test";
import { build, moved } from "../support/deployables.ts";
import { project } from "../support/files.ts";
import { succeed } from "../support/processes.ts";

const RUN = { node: ["node"], bun: ["bun", "--no-install"], deno: ["deno", "run", "-A"] };

/** Builds `lib/main.ts`, and gives what the build printed and a way to run a script in the deployable's folder. */
async function deployed(target, files, ...flags) {
  const cwd = project({ "src/none.ts": "export const none = [];", ...files });
  const printed = await build(cwd, target, "--entry", "lib/main.ts", ...flags);
  const [[command, ...args], dist] = [RUN[target], moved(join(cwd, "dist"))];
  return { cwd, printed, run: (...own) => succeed(command, [...args, ...own], { cwd: dist }) };
}

/** Modules that import later ones for their effects alone, and the `import()`s of a few. Each says when it is evaluated. */
function randomGraph(seed) {
  let state = seed;
  const below = (limit) => (state = (state * 48271 + 11) % 2147483647) % limit;
  const names = Array.from({ length: 12 }, (_, index) => `g${seed}m${index}`);
  const imports = Object.fromEntries(
    names.map((name, index) => [name, names.slice(index + 1).filter(() => !below(4)).sort(() => below(3) - 1)]),
  );
  const files = names.map((name) => [
    `lib/${name}.ts`,
    `${imports[name].map((other) => `import "./${other}.ts";`).join("")} console.log("${name}");`,
  ]);
  return { imports, files, loads: Array.from({ length: 5 }, () => names[below(names.length)]) };
}

for (const target of ["node", "deno"]) {
  test(`on ${target}: in random graphs, each import() evaluates what it does in the sources, imports first`, async () => {
    const graphs = [1, 2, 3, 4, 5, 6].map(randomGraph);
    const loads = graphs.flatMap(({ loads }) => loads);
    const { cwd, run } = await deployed(target, {
      ...Object.fromEntries(graphs.flatMap(({ files }) => files)),
      "lib/main.ts": loads.map((name) =>
        `await Promise.all([import("./${name}.ts"), import("./${name}.ts")]); console.log("-");`
      ).join("\n"),
    });
    const [actual, expected] = [await run("index.js"), await succeed("node", ["lib/main.ts"], { cwd })];
    const byLoad = (printed) => printed.split("-").map((part) => part.split("\n").sort());
    assert.deepEqual(byLoad(actual), byLoad(expected));
    const order = actual.split("\n");
    for (const [name, others] of graphs.flatMap(({ imports }) => Object.entries(imports))) {
      const late = others.filter((other) => order.includes(name) && order.indexOf(other) > order.indexOf(name));
      assert.deepEqual(late, [], `${name} came before its imports`);
    }
  });
}

for (const target of ["node", "bun"]) {
  test(`on ${target}: an entry that lazy code imports is still the main module`, async () => {
    const { run } = await deployed(target, {
      "lib/main.ts": `export const word = "main";
        if (import.meta.main) import("./lazy.ts").then(({ said }) => console.log(said));`,
      "lib/lazy.ts": 'import { word } from "./main.ts"; export const said = `${word} ${import.meta.main}`;',
    });
    assert.equal(await run("index.js"), "main false\n");
  });

  test(`on ${target}: a module that starts an import() of its own dependent is evaluated once, and first`, async () => {
    const { run } = await deployed(target, {
      "lib/main.ts": 'import "./warm.ts";',
      "lib/warm.ts": 'import("./lazy.ts"); console.log("warm");',
      "lib/lazy.ts": 'import "./warm.ts"; console.log("lazy");',
    });
    assert.equal(await run("index.js"), "warm\nlazy\n");
  });
}

test("names that are strings or are not ASCII can be imported and exported, and a lost `export *` is told of", async () => {
  const { printed, run } = await deployed("node", {
    "node_modules/odd/package.json": { name: "odd", type: "module", main: "index.js" },
    "node_modules/odd/index.js": 'const [a, b] = [1, 2]; export { a as "a-b, c}", b as café }; export default 3;',
    "lib/main.ts": `import { "a-b, c}" as one, café, default as three } from "odd";
      export * from "odd";
      export { one as "x}y,", café as "b as c", three as 𠮷 };`,
  }, "--external=odd");
  assert.match(printed, /warning: The entry has `export \*`/);
  const exports = await run("-e", 'import("./index.js").then((all) => console.log(JSON.stringify(all)))');
  assert.deepEqual(JSON.parse(exports), { "x}y,": 1, "b as c": 2, "𠮷": 3 });
});

test("an import() by a pattern, and one of a file with an odd name, are found", async () => {
  const { run } = await deployed("node", {
    "lib/main.ts": `import { order } from "./order.ts";
      order.push("main");
      await import(\`./words/\${process.argv[2]}.ts\`);
      console.log(order.join(), (await import("./é $& 100%.ts")).default.split("\\n")[1]);`,
    "lib/order.ts": "export const order = [];",
    "lib/words/en.ts": 'import { order } from "../order.ts"; order.push("en");',
    "lib/words/fr.ts": 'import { order } from "../order.ts"; order.push("fr");',
    "lib/é $& 100%.ts": "\nexport default new Error().stack;",
  });
  assert.match(await run("index.js", "en"), /^main,en +at .*lib\/é \$& 100%\.ts:2:/);
});
