// The rules of the house: floors, no cycles, one export map, a recorded surface, and nothing at import.
import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { dirname, join } from "node:path";
import { test } from "node:test";
import { buildSync } from "esbuild";
import { read, ROOT } from "../support/files.ts";

const FLOORS = [
  ["base"],
  ["host", "logging", "startup", "events"],
  ["environment"],
  ["config", "context"],
  ["application"],
  ["server"],
  ["boot", "conditions"],
  ["web"],
  ["serverless", "actuator", "testing", "messages", "telemetry"],
  ["cli"],
];
const floorOf = (path) => FLOORS.findIndex((names) => names.includes(path.split("/")[1]));
// Users import these by URL, so they stay where they were released, and only pass on what has moved.
const FORWARDING = ["manifest", "messages", "telemetry"].map((name) => `src/application/${name}.ts`);
const files = readdirSync(join(ROOT, "src"), { recursive: true }).filter((name) => name.endsWith(".ts"))
  .map((name) => `src/${name}`).filter((path) => !FORWARDING.includes(path));
const withoutComments = (path) => read(ROOT, path).replace(/^\s*\/\*[^]*?\*\//gm, "");

function importsOf(path) {
  return [...withoutComments(path).matchAll(/^(?:import|export) (type )?[^;"`=(]*from "([^"]+)";$/gm)]
    .map(([, type, specifier]) => ({
      isType: !!type,
      target: specifier.startsWith(".") ? join(dirname(path), specifier) : specifier,
    }));
}

test("imports point down, and only the floors that may have a package import it", () => {
  const allowed = { valibot: "environment", hono: "web", esbuild: "cli", node: "cli" };
  for (const path of files.filter((path) => !path.endsWith("templates.ts"))) {
    assert.ok(floorOf(path) >= 0, path);
    for (const { target, isType } of importsOf(path)) {
      if (target.startsWith("src/")) assert.ok(floorOf(target) <= floorOf(path), `${path} imports ${target}`);
      else if (!isType) {
        const lowest = allowed[target.split(/[/:]/)[0]];
        assert.ok(lowest && floorOf(path) >= floorOf(`src/${lowest}`), `${path} imports ${target}`);
      }
    }
  }
});

test("a forwarding file has nothing of its own, and nothing in the house imports it", () => {
  for (const path of FORWARDING) assert.match(withoutComments(path).trim(), /^export \{[^}]*} from "[^"]+";$/);
  assert.deepEqual(files.filter((path) => importsOf(path).some(({ target }) => FORWARDING.includes(target))), []);
});

test("the context has no word for the web", () => {
  assert.deepEqual(
    files.filter((path) => path.startsWith("src/context/") && /\bweb|hono/i.test(withoutComments(path))),
    [],
  );
});

test("there is no cycle among files or among folders, type imports included", () => {
  const assertAcyclic = (edges) => {
    const done = new Set();
    const visit = (node, trail) => {
      assert.ok(!trail.includes(node), [...trail, node].join(" -> "));
      if (!done.has(node)) {
        for (const [, to] of edges.filter(([from]) => from === node)) {
          visit(to, [...trail, node]);
        }
      }
      done.add(node);
    };
    for (const [from] of edges) visit(from, []);
    assert.ok(done.size > 10);
  };
  const edges = files.flatMap((path) =>
    importsOf(path).filter(({ target }) => target.startsWith("src/")).map(({ target }) => [path, target])
  );
  assertAcyclic(edges);
  assertAcyclic(
    edges.map((edge) => edge.map((path) => path.split("/")[1])).filter(([from, to]) => from !== to),
  );
});

const npm = JSON.parse(read(ROOT, "package.json"));
const jsr = JSON.parse(read(ROOT, "deno.json"));
const entries = Object.entries(jsr.exports).filter(([name]) => name !== "./cli");

test("npm and JSR have one export map and one version", () => {
  const built = Object.entries(jsr.exports).map(([name, path]) => [name, path.replace(/^\.(.*)\.ts$/, "./dist$1.js")]);
  assert.deepEqual([npm.exports, npm.version], [Object.fromEntries(built), jsr.version]);
});

test("the public surface is the recorded one, and each function on it has an example", async () => {
  const surface = {};
  for (const [name, path] of entries) {
    const values = Object.keys(await import(join(ROOT, path)));
    const types = [...withoutComments(path).matchAll(/^export (type )?\{([^}]*)}|^export interface (\w+)/gm)]
      .flatMap(([, allTypes, list = "", own]) =>
        own ??
          list.split(",").map((item) => item.trim()).filter((item) => item && (allTypes || item.startsWith("type ")))
      );
    surface[name] = { values, types: types.map((type) => type.replace("type ", "")).sort() };
    for (const value of values) {
      const documented = new RegExp(
        `@example(?:(?!\\*/)[^])*\\*/\\nexport (async )?(function|class|const) ${value}\\b`,
      );
      assert.ok(files.some((file) => documented.test(read(ROOT, file))), `${value} has no example`);
    }
  }
  assert.deepEqual(surface, JSON.parse(read(ROOT, "tests/released/surface.json")));
});

test("nothing runs at import: a bundler can drop every module whole", () => {
  const contents = entries.map(([, path]) => `import "${path}";`).join("\n");
  const { outputFiles: [{ text }] } = buildSync({
    stdin: { contents, resolveDir: ROOT },
    bundle: true,
    minify: true,
    format: "esm",
    write: false,
    packages: "external",
    ignoreAnnotations: true,
  });
  assert.equal(text.replace(/import[^;]*;/g, "").trim(), "");
});

test("each error code has its fix in the manual", () => {
  const codes = read(ROOT, "src/base/errors.ts").match(/(?<=\| ")[a-z-]+/g);
  assert.deepEqual(read(ROOT, "docs/errors.md").match(/(?<=^\| `)[a-z-]+/gm).sort(), codes);
});
