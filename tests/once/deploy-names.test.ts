// Minifying must not change a name that a library goes by.
import assert from "node:assert/strict";
import { test } from "node:test";
import { build } from "../support/deployables.ts";
import { project } from "../support/files.ts";
import { succeed } from "../support/processes.ts";

const APPLICATION = {
  "src/none.ts": "export const none = [];",
  "src/main.ts": `import { HTTPException } from "hono/http-exception";
    import { Model, ReplyError } from "orm";
    import { User as Other } from "../lib/other.ts";
    class User extends Model { static self = User; }
    const nested = () => { class order extends Model {} return order; };
    const Assigned = class {}, Component = () => "(";
    function declared(join = (text) => [text].concat("a", "join")) { return join(")"); }
    const arrow = () => declared().concat("b", "arrow");
    const names = [User, Other, nested(), Assigned, Component, Model, ReplyError, HTTPException].map(({ name }) => name);
    console.log(JSON.stringify({ names, result: arrow(), plain: [declared.name, arrow.name] }));`,
  "lib/other.ts": "export class User {}",
  "node_modules/orm/package.json": { name: "orm" },
  "node_modules/orm/index.js": "class Model {} function ReplyError() {} module.exports = { Model, ReplyError };",
};

for (const [target, ...args] of [["node"], ["bun", "--no-install"], ["deno", "run"]]) {
  test(`on ${target}, classes and constructors keep their names, and plain functions lose theirs`, async () => {
    const cwd = project(APPLICATION);
    await build(cwd, target);
    const { names, result, plain } = JSON.parse(await succeed(target, [...args, "dist/index.js"], { cwd }));
    assert.deepEqual(names, ["User", "User", "order", "Assigned", "Component", "Model", "ReplyError", "HTTPException"]);
    assert.deepEqual(result, [")", "a", "join", "b", "arrow"]);
    assert.ok(plain.every((name) => name.length < 4), `${plain}`);
  });
}

test("--keep-names keeps the names of plain functions too", async () => {
  const cwd = project(APPLICATION);
  await build(cwd, "node", "--keep-names");
  assert.deepEqual(JSON.parse(await succeed("node", ["dist/index.js"], { cwd })).plain, ["declared", "arrow"]);
});
