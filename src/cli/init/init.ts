import { existsSync, mkdirSync, writeFileSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { parseFlags, say, usageError, VERSION } from "../command.ts";
import { ancestorsOf } from "../project.ts";
import { packageOf, TARGETS, templatesOf } from "./templates.ts";
import { unpack } from "./unpack.ts";

export const help = `Usage: vernal init [folder] --target <target> [options]

Writes a small working application with a test. A file that is there already is left as it is.

  --target <target>   deno, bun, node, workers or lambda
  --vernal <spec>     What package.json installs Vernal from: a tarball, a git URL (default: this copy)`;

export function run(args: string[]): Promise<void> {
  const { values, positionals: [folder = "."] } = parseFlags(args, {
    target: { type: "string" },
    vernal: { type: "string" },
  }, 1);
  if (!Object.hasOwn(TARGETS, values.target ?? "")) {
    throw usageError(`--target must be one of ${Object.keys(TARGETS).join(", ")}`);
  }
  const target = TARGETS[values.target!];
  const root = resolve(folder);
  const name = basename(root).toLowerCase().replace(/[^a-z\d]+/g, "-").replace(/^-|-$/g, "") || "app";
  const descriptor = packageOf(target, { name, vernal: values.vernal ?? thisCopy() });
  const tarball = /^(?:file:)?(?!\w{2,}:)(.*\.tgz)$/.exec(values.vernal ?? "")?.[1];
  if (tarball && values.target === "deno") Object.assign(descriptor.dependencies, unpack(resolve(root, tarball), root));

  const files = { "package.json": `${JSON.stringify(descriptor, null, 2)}\n`, ...templatesOf(target, name) };
  const kept = Object.entries(files).filter(([path, text]) => !create(join(root, path), text)).map(([path]) => path);
  for (const path of Object.keys(files)) say(`${kept.includes(path) ? "kept " : "wrote"} ${path}`);
  say("\nNext:");
  if (folder !== ".") say(`  cd ${JSON.stringify(folder)}`);
  if (kept.includes("package.json")) {
    const scripts = Object.entries(descriptor.scripts).map(([script, command]) => `scripts.${script}="${command}"`);
    say(`  npm pkg set type=module ${scripts.join(" ")}`);
    say(`  npm install ${Object.keys(descriptor.dependencies).filter((name) => name !== "vernal").join(" ")}`);
    say(`  npm install --save-dev ${Object.keys(descriptor.devDependencies).join(" ")}`);
  } else say("  npm install");
  for (const script of ["test", "dev", "build"]) if (script in target.scripts) say(`  ${target.task} ${script}`);
  return Promise.resolve();
}

/** Writes a file unless something is at its path, a broken link included. Says whether it did. */
function create(path: string, text: string): boolean {
  mkdirSync(dirname(path), { recursive: true });
  try {
    writeFileSync(path, text, { flag: "wx" });
    return true;
  } catch (error) {
    if ((error as { code?: string }).code === "EEXIST") return false;
    throw error;
  }
}

function thisCopy(): string {
  if (!import.meta.url.startsWith("file:")) return `^${VERSION}`;
  return `file:${
    ancestorsOf(fileURLToPath(import.meta.url)).find((folder) => existsSync(join(folder, "package.json")))
  }`;
}
