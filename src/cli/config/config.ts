import { realpathSync } from "node:fs";
import { resolve } from "node:path";
import { quote } from "../../base/errors.ts";
import { externalConfig } from "../../config/file-store.ts";
import { CommandError, parseFlags, say, splitArguments, usageError } from "../command.ts";
import { readEnvironment } from "../dry-run.ts";
import { openProject } from "../project.ts";
import { asText, rowsOf } from "./rows.ts";
import { schemaText, writeSchema } from "./schema-file.ts";
import { survey, UNSURVEYED } from "./survey.ts";
import { reportUnreadKeys } from "./unread-keys.ts";

export const help = `Usage: vernal config [key] [options] [-- application arguments]

Shows each effective value, where it comes from and what it shadows. A key shows that key and those below it. It
imports the project's modules, as vernal build does, and warns of each key that nothing reads.

  --profile <name>   Activate a profile; repeat it for more
  --json             Print JSON
  --show-secrets     Do not mask what looks like a secret
  --strict           Fail if there is a key that nothing reads
  --schema           Print a JSON Schema of the application's keys and Vernal's, for editors
  --out <file>       Write that schema to a file
  --scan             Fail if the project's modules cannot be imported
  --no-scan          Import none of them, and so know only Vernal's keys and formats
  --cwd <folder>     The project's folder`;

export async function run(argv: string[]): Promise<number> {
  const [own, passed] = splitArguments(argv);
  // A dotted option is the application's wherever it stands.
  const isDotted = (arg: string) => /^--[^=]*\./.test(arg);
  const { values: flags, positionals: [key] } = parseFlags(own.filter((arg) => !isDotted(arg)), {
    profile: { type: "string", multiple: true },
    json: { type: "boolean" },
    "show-secrets": { type: "boolean" },
    strict: { type: "boolean" },
    schema: { type: "boolean" },
    out: { type: "string" },
    scan: { type: "boolean" },
    "no-scan": { type: "boolean" },
    cwd: { type: "string", default: "." },
  }, 1);
  if (flags.out && !flags.schema) throw usageError("--out goes with --schema");
  if (flags.schema && key !== undefined) throw usageError("--schema takes no key; name a file with --out");
  const args = [...own.filter(isDotted), ...passed];
  if (flags.profile) args.push(`--vernal.profiles.active=${flags.profile}`);
  const cwd = resolve(flags.cwd);
  const project = openProject(realpathSync(openProject(cwd).root));
  const isRequired = !!(flags.scan || flags.strict || flags.schema);
  const { formats, readers, documents } = flags["no-scan"]
    ? UNSURVEYED
    : await survey(project, { isRequired, profiles: flags.profile });

  if (flags.schema) {
    if (flags.out) say(`${writeSchema(resolve(cwd, flags.out), readers) ? "Wrote" : "Kept"} ${flags.out}`);
    else say(schemaText(readers).trimEnd());
    return 0;
  }

  const { environment: { sources, activeProfiles } } = await readEnvironment({
    cwd,
    args,
    name: project.name,
    version: project.version,
    host: { pid: () => undefined },
    sources: [formats, externalConfig()],
  });
  const rows = rowsOf(sources, { key, showSecrets: flags["show-secrets"] });
  if (key !== undefined && !rows.length) {
    throw new CommandError(`${quote(key)} is not set`, "Run vernal config to see every key.");
  }
  say(flags.json ? JSON.stringify({ activeProfiles, properties: rows }, null, 2) : asText(rows, activeProfiles));
  reportUnreadKeys([...sources, ...documents], readers, flags);
  return rows.some(({ error }) => error) ? 1 : 0;
}
