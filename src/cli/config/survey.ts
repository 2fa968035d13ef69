import { join } from "node:path";
import process from "node:process";
import { messageOf } from "../../base/errors.ts";
import { isExtension } from "../../base/extension.ts";
import type { Source } from "../../base/source.ts";
import { configFormats } from "../../config/formats/format.ts";
import { dotenvReaders } from "../../config/store.ts";
import type { PropertySource } from "../../environment/property-source.ts";
import { detectRuntime } from "../../host/globals.ts";
import { embed } from "../build/embed.ts";
import { scan } from "../build/scan.ts";
import { definitionsIn } from "../build/validate.ts";
import { warn } from "../command.ts";
import type { Project } from "../project.ts";
import { type Readers, readersOf } from "./readers.ts";

/** What `vernal config` learns from a project's modules. */
export interface Survey {
  /** The sources that decide how config files are read. */
  readonly formats: readonly Source[];
  readonly readers: Readers;
  /** The config files of every profile. */
  readonly documents: readonly PropertySource[];
}

export const UNSURVEYED: Survey = { formats: [], readers: { settings: [], keys: [], prefixes: [] }, documents: [] };

/** Unless it `isRequired`, modules that cannot be imported get a warning: the values are still worth showing. */
export async function survey(
  project: Project,
  { isRequired, profiles = [] }: { isRequired: boolean; profiles?: readonly string[] },
): Promise<Survey> {
  try {
    return await withOutputOnStderr(async () => {
      const found = await scan(project, { out: join(project.root, "vernal.manifest.ts"), mayBeEmpty: true });
      const names = ["application"];
      // A file that cannot be read is reported when the environment is, if its profile is active.
      const embedded = await embed(project, found, { names, warn: () => {} }).catch(() => undefined);
      const options = { names, profiles: profiles.length ? [`${profiles}`] : [], runtime: detectRuntime() };
      const definitions = await definitionsIn(found.listed, embedded, options);
      const formats = found.listed.flatMap(({ sources }) => sources)
        .filter((source) => isExtension(configFormats, source) || isExtension(dotenvReaders, source));
      const readers = readersOf(definitions, [...found.texts, embedded?.banner ?? ""]);
      return { formats, readers, documents: embedded?.documents ?? [] };
    });
  } catch (error) {
    if (isRequired) throw error;
    warn(`The application's own keys were not checked. ${messageOf(error)}`);
    return UNSURVEYED;
  }
}

/** What a module prints as it is imported must not end up in JSON that is piped on. */
async function withOutputOnStderr<T>(work: () => Promise<T>): Promise<T> {
  const { log, info, debug, error } = console;
  const { write } = process.stdout;
  Object.assign(console, { log: error, info: error, debug: error });
  process.stdout.write = process.stderr.write.bind(process.stderr);
  try {
    return await work();
  } finally {
    Object.assign(console, { log, info, debug });
    process.stdout.write = write;
  }
}
