// Every TypeScript block in the README, the manual and the doc comments is type-checked and run.
import assert from "node:assert/strict";
import { existsSync, readdirSync } from "node:fs";
import { dirname, join } from "node:path";
import { test } from "node:test";
import { project, read, ROOT } from "../support/files.ts";
import { launch, LOOPBACK } from "../support/processes.ts";
import { typeCheck } from "../support/typescript.ts";

const under = (folder, ending) =>
  readdirSync(join(ROOT, folder), { recursive: true }).filter((name) => name.endsWith(ending)).map((name) =>
    `${folder}/${name}`
  );
const pages = ["README.md", ...under("docs", ".md")];

// A block whose first line is a comment with a path is that file, for the other blocks of its page to import or read.
const files = {};
const programs = [];
for (const page of [...pages, ...under("src", ".ts")]) {
  const home = page.replace(/\W/g, "-");
  const text = page.endsWith(".ts") ? read(ROOT, page).replace(/^ \* ?/gm, "") : read(ROOT, page);
  for (const [index, [, language, code]] of [...text.matchAll(/^```(ts|yaml|properties)\n([^]*?)^```$/gm)].entries()) {
    const path = /^(?:\/\/|#) ([\w./-]+\.\w+)$/m.exec(code.split("\n")[0])?.[1] ??
      (language === "ts" && `example-${index}.ts`);
    if (path) files[`${home}/${path}`] = code;
    if (language === "ts") programs.push({ home, path });
    files[`${home}/vernal.manifest.ts`] =
      'import { application } from "vernal"; export const hosted = application(); export default hosted;';
  }
}
const root = project(files, ["@types/node", "@opentelemetry/api"]);

test(`${programs.length} examples type-check`, () => typeCheck(root));

test("they run", async () => {
  const queue = [...programs];
  const runAll = async () => {
    for (let next; (next = queue.pop());) {
      await using program = launch("node", [next.path], { cwd: join(root, next.home), env: LOOPBACK });
      program.waitFor(/Listening[^]*(Started|Restored)/).then(
        () => setTimeout(() => program.kill("SIGTERM"), 100),
        () => {},
      );
      const { code, all } = await program.done;
      assert.equal(code, 0, `${next.home}/${next.path}:\n${all}`);
    }
  };
  await Promise.all([runAll(), runAll()]);
});

test("links lead somewhere, and the README lists every page", () => {
  for (const page of pages) {
    for (const [, target] of read(ROOT, page).matchAll(/]\((?!https?:|#)([^)#]+)/g)) {
      assert.ok(existsSync(join(ROOT, dirname(page), target)), `${page}: ${target}`);
    }
    if (page !== "README.md") assert.ok(read(ROOT, "README.md").includes(`(${page})`), page);
  }
});
