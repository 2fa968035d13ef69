import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { dirname, relative, resolve } from "node:path";
import process from "node:process";
import { fingerprintsOf } from "../../boot/development/fingerprints.ts";
import { openFiles } from "../../host/files.ts";
import { detectRuntime } from "../../host/globals.ts";
import type { Runtime } from "../../host/runtime.ts";
import { CommandError, note, say, warn } from "../command.ts";
import { readersOf } from "../config/readers.ts";
import { refreshSchema } from "../config/schema-file.ts";
import { reportUnreadKeys } from "../config/unread-keys.ts";
import type { Project } from "../project.ts";
import { embed } from "./embed.ts";
import { bindingFeatures } from "./features.ts";
import { generate, isGenerated, withoutInputs } from "./generate.ts";
import { hasUnreadLibrary } from "./modules.ts";
import { scan, type ScanOptions } from "./scan.ts";
import { validate } from "./validate.ts";

export interface ManifestOptions extends ScanOptions {
  readonly runtime: Runtime;
  readonly profile?: readonly string[];
  readonly "config-name"?: readonly string[];
  readonly strict?: boolean;
  readonly check?: boolean;
}

/** What a manifest was made from, as paths from the project's folder. */
export interface MadeFrom {
  readonly files: readonly string[];
  /** The config files that would be embedded if they were there. */
  readonly globs: readonly string[];
}

/** Scans, embeds, checks and writes. */
export async function writeManifest(project: Project, flags: ManifestOptions): Promise<MadeFrom> {
  const { out, runtime } = flags;
  const shown = relative(project.root, out);
  const found = await scan(project, flags);
  for (const line of found.notes) note(line);
  const names = flags["config-name"] ?? ["application"];
  const embedded = await embed(project, found, { names, warn });
  const readsDotenv = found.listed.some(({ sources }) => sources.some((source) => source["~kind"] === "dotenv"));
  if (!readsDotenv && existsSync(resolve(project.root, ".env"))) {
    warn(".env is never embedded, and nothing reads it at start. To have it read, export dotenvFiles() from a module.");
  }
  const definitions = await validate(found.listed, embedded, { names, profiles: flags.profile ?? [], runtime });
  const texts = [...found.texts, embedded.banner ?? ""];
  const readers = readersOf(definitions, texts);
  reportUnreadKeys(embedded.documents, readers, flags);
  if (!flags.check) refreshSchema(project.root, readers);

  const evidence = { texts, files: embedded.files, hasUnreadCode: hasUnreadLibrary(project) };
  const features = [...embedded.features, ...bindingFeatures(definitions, evidence)];
  const inputs = { ...found.patterns, config: embedded.globs };
  const fingerprints = fingerprintsOf(openFiles(detectRuntime(), project.root)!, inputs);
  const text = generate(project, found.listed, { embedded: { ...embedded, features }, out, inputs, fingerprints });
  const current = existsSync(out) ? readFileSync(out, "utf8").replaceAll("\r\n", "\n") : undefined;
  if (current === text) say(`${shown} is up to date`);
  else if (flags.check && current && withoutInputs(current) === withoutInputs(text)) {
    say(`${shown} is up to date, but was built from other files. Until it is built again, a start may warn of that.`);
  } else if (flags.check) {
    throw new CommandError(`${shown} is ${current === undefined ? "missing" : "stale"}`, "Run vernal build.");
  } else if (current && !isGenerated(current)) {
    throw new CommandError(`${shown} was not written by vernal build`, "Remove it, or choose another --out.");
  } else {
    const temporary = `${out}.${process.pid}.tmp`;
    mkdirSync(dirname(out), { recursive: true });
    writeFileSync(temporary, text);
    renameSync(temporary, out);
    say(`Wrote ${shown}: ${found.listed.length} sources, ${embedded.files.length} config files`);
  }
  return { files: found.files, globs: embedded.globs };
}
