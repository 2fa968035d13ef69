import { resolve } from "node:path";
import { quote } from "../base/errors.ts";
import { MASK } from "../base/secrets.ts";
import type { Source } from "../base/source.ts";
import { externalConfig } from "../config/file-store.ts";
import { effectiveProperties, listed, propertiesAt } from "../environment/listing.ts";
import { dashed, relaxed, splitKey } from "../environment/names.ts";
import type { Property } from "../environment/layer.ts";
import type { PropertySource } from "../environment/property-source.ts";
import { printable } from "../logging/formats.ts";
import { CommandError, parseFlags, say, splitArguments } from "./command.ts";
import { readEnvironment } from "./dry-run.ts";
import { openProject } from "./project.ts";

export const help = `Usage: vernal config [key] [options] [-- application arguments]

Shows each effective value, where it comes from and what it shadows. A key shows that key and those below it.

  --profile <name>   Activate a profile; repeat it for more
  --json             Print JSON
  --show-secrets     Do not mask what looks like a secret
  --scan             Import the project's modules, to use their config formats
  --cwd <folder>     The project's folder`;

interface Row {
  readonly key: string;
  readonly value: string;
  readonly origin: string;
  readonly error?: string;
  readonly shadows: { value: string; origin: string }[];
}

export async function run(argv: string[]): Promise<number> {
  const [own, passed] = splitArguments(argv);
  // A dotted option is the application's wherever it stands.
  const isDotted = (arg: string) => /^--[^=]*\./.test(arg);
  const { values: flags, positionals: [key] } = parseFlags(own.filter((arg) => !isDotted(arg)), {
    profile: { type: "string", multiple: true },
    json: { type: "boolean" },
    "show-secrets": { type: "boolean" },
    scan: { type: "boolean" },
    cwd: { type: "string", default: "." },
  }, 1);
  const args = [...own.filter(isDotted), ...passed];
  if (flags.profile) args.push(`--vernal.profiles.active=${flags.profile}`);
  const cwd = resolve(flags.cwd);
  const project = openProject(cwd);
  const formats: Source[] = flags.scan ? await (await import("./build/scan.ts")).scanForFormats(project) : [];
  const { environment: { sources, activeProfiles } } = await readEnvironment({
    cwd,
    args,
    host: { pid: () => undefined },
    sources: [formats, externalConfig()],
  });

  const rows = select(sources, key).map(([key, properties]): Row => {
    const shown = properties.map((property) => listed(sources, property));
    const isMasked = !flags["show-secrets"] && shown.some(({ secret }) => secret);
    const [winner, ...shadows] = shown.map(({ value, origin }) => ({ value: isMasked ? MASK : value, origin }));
    return { key, ...winner, error: shown[0].error, shadows };
  });
  if (key !== undefined && !rows.length) {
    throw new CommandError(`${quote(key)} is not set`, "Run vernal config to see every key.");
  }
  say(flags.json ? JSON.stringify({ activeProfiles, properties: rows }, null, 2) : asText(rows, activeProfiles));
  return rows.some(({ error }) => error) ? 1 : 0;
}

function select(sources: readonly PropertySource[], key: string | undefined): [string, Property[]][] {
  const all = [...effectiveProperties(sources)].sort(([a], [b]) => a < b ? -1 : 1);
  if (key === undefined) return all;
  const wanted = splitKey(key).map(relaxed);
  const below = all.filter(([name]) =>
    splitKey(name).map(relaxed).slice(0, wanted.length).join("\0") === wanted.join("\0")
  );
  const itself = propertiesAt(sources, key, splitKey(key));
  return itself.length && !below.some(([, [winner]]) => winner === itself[0])
    ? [[dashed(key), itself], ...below]
    : below;
}

function asText(rows: Row[], profiles: readonly string[]): string {
  const lines = rows.flatMap(({ key, value, origin, error, shadows }) => [
    `${key} = ${quote(value)}  (${origin})`,
    ...error ? [`    ${error}`] : [],
    ...shadows.map(({ value, origin }) => `    shadows ${quote(value)}  (${origin})`),
  ]);
  return [`Active profiles: ${profiles.join(", ") || "none"}`, ...lines].map(printable).join("\n");
}
