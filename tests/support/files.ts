import { mkdirSync, mkdtempSync, readFileSync, realpathSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import process from "node:process";
import { fileURLToPath } from "node:url";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));

// `npm test` removes its own folder. A test file that is run alone removes one as it exits.
let scratch = process.env.VERNAL_TEST_FOLDER;

/** A new folder outside the checkout, with these files in it. */
export function folder(files = {}) {
  if (!scratch) {
    scratch = mkdtempSync(join(tmpdir(), "vernal-test-"));
    process.on("exit", () => rmSync(scratch, { recursive: true, force: true }));
  }
  return write(realpathSync(mkdtempSync(join(scratch, "case-"))), files);
}

export function write(root, files) {
  for (const [path, content] of Object.entries(files)) {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    writeFileSync(
      join(root, path),
      typeof content === "string" || content instanceof Uint8Array ? content : JSON.stringify(content),
    );
  }
  return root;
}

export function read(...path) {
  return readFileSync(join(...path), "utf8");
}

/** A folder in which the built package and its peers are installed, as links. */
export function project(files = {}, packages = []) {
  const names = ["hono", "valibot", "@hono/node-server", ...packages];
  const root = folder({ "package.json": { name: "demo", version: "1.2.3", type: "module" }, ...files });
  for (const name of ["vernal", ...names]) {
    mkdirSync(dirname(join(root, "node_modules", name)), { recursive: true });
    symlinkSync(name === "vernal" ? ROOT : join(ROOT, "node_modules", name), join(root, "node_modules", name));
  }
  return root;
}
