// Deno installs a package from a folder, but not from a tarball, and leaves out what that folder depends on.
import { spawnSync } from "node:child_process";
import { existsSync, mkdirSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { CommandError } from "../command.ts";
import { readJsonc } from "../project.ts";

const FOLDER = ".vernal";

/** Unpacks Vernal's tarball in a project, unless that has been done. Gives what the project then has to depend on. */
export function unpack(tarball: string, root: string): Record<string, string> {
  const folder = join(root, FOLDER);
  const descriptor = join(folder, "package.json");
  if (!existsSync(folder)) {
    mkdirSync(folder, { recursive: true });
    const args = ["-xzf", tarball, "--strip-components=1", "package/package.json", "package/dist"];
    const { status, stderr, error } = spawnSync("tar", args, { cwd: folder, encoding: "utf8" });
    if (status !== 0) {
      rmSync(folder, { recursive: true });
      throw new CommandError(
        `Cannot unpack ${tarball}: ${error?.message ?? stderr.trim()}`,
        "Give --vernal a tarball that npm pack has made.",
      );
    }
    // A package manager would build a folder, and install the tools for that.
    const { scripts: _scripts, devDependencies: _tools, ...rest } = readJsonc<Record<string, unknown>>(descriptor);
    writeFileSync(descriptor, `${JSON.stringify(rest, null, 2)}\n`);
  }
  return { ...readJsonc<{ dependencies?: object }>(descriptor).dependencies, vernal: `file:./${FOLDER}` };
}
