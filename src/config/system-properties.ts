import { extension } from "../base/extension.ts";
import type { Source } from "../base/source.ts";
import { rootsOf } from "../environment/layer.ts";
import { escapePlaceholders } from "../environment/placeholders.ts";
import { sourceOfEntries } from "../environment/property-source.ts";
import { openFiles } from "../host/files.ts";
import { globals } from "../host/globals.ts";
import { normalise, type StoreInput, systemLayers } from "./store.ts";

/** The properties of a Java process that Spring Boot's files take for granted. */
export const SYSTEM_PROPERTIES: readonly string[] = ["user.home", "user.dir", "user.name", "java.io.tmpdir", "PID"];

/**
 * Answers for `${user.home}`, `${user.dir}`, `${user.name}`, `${java.io.tmpdir}` and `${PID}`, unless another source
 * sets them. A manifest has it only if its files or its code name one.
 *
 * @example
 * ```ts
 * import { openManifest, systemProperties } from "vernal/manifest";
 *
 * export default openManifest({ format: 3, sources: [systemProperties()], extensions: [], files: [], packages: [] });
 * ```
 */
export function systemProperties(): Source {
  return extension(systemLayers, (input) =>
    sourceOfEntries("system properties", [], {
      roots: rootsOf(SYSTEM_PROPERTIES),
      lookUp(key) {
        const value = valueOf(key, input);
        return value ? [key, escapePlaceholders(value)] : undefined;
      },
    }));
}

function valueOf(key: string, { host, options }: StoreInput): string | undefined {
  const variable = (...names: string[]) => {
    const variables = host.env();
    return names.map((name) => typeof variables === "function" ? variables(name) : variables[name]).find(Boolean);
  };
  switch (key) {
    case "user.home":
      return variable("HOME", "USERPROFILE") ?? accountOf(host.runtime)?.homedir;
    case "user.name":
      return variable("USER", "USERNAME", "LOGNAME") ?? accountOf(host.runtime)?.username;
    case "user.dir": {
      const folder = openFiles(host.runtime, options.cwd)?.absolute("");
      return folder && withoutFinalSlash(normalise(folder));
    }
    case "java.io.tmpdir":
      return withoutFinalSlash(variable("TMPDIR", "TMP", "TEMP") ?? "/tmp");
    case "PID":
      return host.pid()?.toString();
  }
}

/** A service is often started with no variables. Deno would ask for a permission here, so it is not tried. */
function accountOf(runtime: string): { homedir: string; username: string } | undefined {
  try {
    return runtime === "node" || runtime === "bun" ? globals.process.getBuiltinModule("node:os").userInfo() : undefined;
  } catch {
    return undefined; // A container's user may have no account.
  }
}

function withoutFinalSlash(path: string): string {
  return path.replace(/(?<=[^:])[/\\]$/, "");
}
