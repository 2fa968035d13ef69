// Bun loads `.env` into the process's variables by itself, and Node and Deno do when asked. Each has its own idea of
// `$`, `#` and backslashes, and what it loads would beat every file. So such variables are left out, and the file counts.
import type { Layer } from "../environment/layer.ts";
import { globals } from "../host/globals.ts";
import type { Disk } from "./disk.ts";
import { type Assignment, assignmentsIn } from "./formats/dotenv.ts";
import type { ConfigInput } from "./store.ts";

/** Takes out of the environment each variable that is only the runtime's reading of one of a file's assignments. */
export function dropPreloaded({ environment: { sources }, host }: ConfigInput, disk: Disk, file: Assignment[]): void {
  const variables = host.env();
  const at = sources.findIndex(({ name }) => name === "variables");
  const valueOf = (name: string) => typeof variables === "function" ? variables(name) : variables[name];
  const set = new Set(file.map(({ name }) => name).filter((name) => valueOf(name) !== undefined));
  if (at < 0 || !set.size) return;

  const inherited = inheritedNames(disk);
  if (!inherited && !mayHaveLoaded(host.runtime, file.every(({ name }) => set.has(name)))) return;
  const loaded = [...file, ...host.runtime === "bun" ? modeFile(disk, valueOf("NODE_ENV")) : []];
  const dropped = new Set(
    loaded.filter((assignment) =>
      set.has(assignment.name) && !inherited?.has(assignment.name) &&
      readingsOf(assignment, valueOf, file).includes(comparable(valueOf(assignment.name)!))
    ).map(({ name }) => name),
  );
  sources[at] = { name: "variables", "~layer": without(dropped, sources[at]["~layer"]) };

  const json = sources.findIndex(({ name }) => name === "inline JSON");
  const isFromDropped = (name: string) => sources[json]["~layer"].label?.startsWith(`variable ${name},`);
  if (json >= 0 && [...dropped].some(isFromDropped)) sources.splice(json, 1);
}

/** The variables that the process was started with. Linux keeps them apart from what was set since. */
function inheritedNames({ files }: Disk): Set<string> | undefined {
  const path = "/proc/self/environ";
  try {
    // Deno keeps /proc for programs that have every permission, and refuses the others without a prompt.
    const bytes = files.mayRead(path) ? files.read(path, Infinity) : undefined;
    return bytes && new Set(new TextDecoder().decode(bytes).split("\0").map((entry) => entry.split("=", 1)[0]));
  } catch {
    return undefined;
  }
}

/** Deno does not tell its flags, so there the sign is that every name in the file is set. */
function mayHaveLoaded(runtime: string, areAllSet: boolean): boolean {
  if (runtime === "deno") return areAllSet;
  const flags = globals.process.execArgv;
  return runtime === "bun" ? !flags.includes("--no-env-file") : flags.some((flag) => flag.startsWith("--env-file"));
}

/** Bun also loads the file of its own mode, whichever profiles are active. */
function modeFile(disk: Disk, mode = ""): Assignment[] {
  const path = `.env.${["production", "test"].includes(mode) ? mode : "development"}`;
  try {
    return assignmentsIn(disk.text(path) ?? "", path);
  } catch {
    return []; // If it is a profile's file too, reading it as that reports the mistake.
  }
}

/** What the runtimes make of a value. They differ on where it ends, on whether `$` expands, and on defaults. */
function readingsOf(
  { body, quote, line }: Assignment,
  valueOf: (name: string) => string | undefined,
  file: Assignment[],
): string[] {
  const reference = /\\\$|\$\{([^}:]*)(?::-?([^}]*))?}|\$(\w+)/g;
  const isSetAbove = (name: string) => !file.some((other) => other.name === name && other.line >= line);
  const asBun = (text: string): string =>
    text.replace(reference, (match, braced, fallback, bare) => {
      if (match === "\\$" || (fallback !== undefined && !match.includes(":-"))) return match;
      return valueOf(braced ?? bare) ?? asBun(fallback ?? "");
    });
  const asDeno = (text: string) =>
    text.replace(reference, (match, braced, _fallback, bare) => {
      if (match === "\\$") return match;
      return isSetAbove(braced ?? bare) ? valueOf(braced ?? bare) ?? "" : "";
    });
  const cut = quote ? body.split(quote, 1)[0] : body.split("#", 1)[0];
  return [body, cut].flatMap((text) => [text, asBun(text), asDeno(text)])
    .map(comparable);
}

/** Leaves out what escapes and stray dollar signs make a difference to. */
function comparable(value: string): string {
  return value.replace(/\\+[nrt]|[\s\\$]/g, "");
}

function without(names: ReadonlySet<string>, layer: Layer): Layer {
  const { entries, lookUp } = layer;
  return {
    ...layer,
    parsed: undefined,
    entries: () => entries().filter(([name]) => !names.has(name)),
    lookUp: lookUp && ((key) => {
      const entry = lookUp(key);
      return entry && names.has(entry[0]) ? undefined : entry;
    }),
  };
}
