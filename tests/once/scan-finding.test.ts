// Sources that a reading of the modules' text could miss.
import assert from "node:assert/strict";
import { test } from "node:test";
import { project, read } from "../support/files.ts";
import { vernal } from "../support/processes.ts";

const IMPORTS = `import { bean } from "vernal"; import { lazyRoutes } from "vernal/web";\n`;
const bean = (name) => `bean({ name: "${name}", create() {} })`;
const lazy = (name) => `lazyRoutes({ name: "${name}", path: "/${name}", load: () => import("./${name}.ts") })`;

async function listed(files) {
  const cwd = project(Object.fromEntries(Object.entries(files).map(([name, code]) => [`src/${name}`, IMPORTS + code])));
  const { code, all } = await vernal(cwd, "build");
  assert.equal(code, 0, all);
  const imports = read(cwd, "vernal.manifest.ts").matchAll(/^import \{ (.*) } from "\.\/src/gm);
  return [...imports].map(([, names]) => names).join(", ");
}

test("a source is found when a name starts like a keyword, and when a function or a property holds it", async () => {
  const names = await listed({
    "a.ts": `const classes = ["a"]; export const a = classes.map((name) => bean({ name, create() {} }));`,
    "b.ts": `export const functions = []; functions.push(${bean("b")});`,
    "c.ts": `export const c = []; function add(source) { c.push(source); } add(${bean("c")});`,
    "d.ts": `const byName = {}; byName.d = ${bean("d")}; export const d = Object.values(byName);`,
    "fill.ts": `import { a } from "./a.ts"; export const rows = [1];
      export const options = {};
      function fill() { throw new Error("It ran", a, rows); } fill(options);`,
  });
  assert.equal(names, "a, functions, c, d");
});

test("a module stays listed when its own lazy module imports it", async () => {
  const names = await listed({
    "app.ts": `export const db = ${bean("db")}, admin = ${lazy("admin")};`,
    "admin.ts": `import { db } from "./app.ts"; export { audit } from "./inner.ts";
      export const users = bean({ name: "users", needs: { db }, create() {} });`,
    "inner.ts": `export const audit = ${lazy("audit")}, log = ${bean("log")};`,
    "audit.ts":
      `import { log } from "./inner.ts"; export const trail = bean({ name: "t", needs: { log }, create() {} });`,
  });
  assert.equal(names, "admin, db");
});
