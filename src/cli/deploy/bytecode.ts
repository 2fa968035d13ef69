import { spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { CommandError } from "../command.ts";
import type { Installed } from "../runtimes.ts";
import { writeFiles } from "./folder.ts";
import type { Mapped } from "./functions.ts";
import { compose, oneLineDown } from "./maps.ts";

/** Has Bun compile each chunk, and gives the files: its code as Bun prints it, its bytecode and its map. */
export function toBytecode(chunks: ReadonlyMap<string, Mapped>, bun: Installed): Record<string, string | Uint8Array> {
  // Away from the project and with no variables, so that Bun finds no .env, bunfig.toml or value to put in the code.
  const cwd = mkdtempSync(join(tmpdir(), "vernal-bytecode-"));
  try {
    for (const [name, { code }] of chunks) writeFiles(cwd, { [name]: `module.exports =\n${code}` });
    const flags = ["--target=bun", "--format=cjs", "--bytecode", "--minify", "--sourcemap=external", "--outdir=out"];
    const entries = [...chunks.keys()].map((name) => `./${name}`);
    const { status, stderr } = spawnSync(bun.path, ["build", ...entries, ...flags], { cwd, env: {}, encoding: "utf8" });
    if (status !== 0) {
      throw new CommandError(`Bun ${bun.version} could not make bytecode:\n${stderr.slice(-2000)}`, "Try a later Bun.");
    }
    const read = (name: string) => readFileSync(join(cwd, "out", name));
    return Object.fromEntries([...chunks].flatMap(([name, { map }]) => [
      [name, read(name)],
      [`${name}.jsc`, read(`${name}.jsc`)],
      [`${name}.map`, JSON.stringify(compose(JSON.parse(`${read(`${name}.map`)}`), oneLineDown(map)))],
    ]));
  } finally {
    rmSync(cwd, { recursive: true, force: true });
  }
}
