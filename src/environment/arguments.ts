import { fail } from "../base/errors.ts";
import type { Logger } from "../logging/logger.ts";
import type { ConfigEntry } from "./layer.ts";
import { type PropertySource, sourceOfEntries } from "./property-source.ts";

/** The command line, parsed. */
export interface Arguments {
  /** The values of each `--name=value`, by name. `--name` alone has none. */
  readonly options: Readonly<Record<string, readonly string[]>>;
  /** Everything else, and everything after a lone `--`. */
  readonly nonOptions: readonly string[];
  /** The arguments as they were given. */
  readonly raw: readonly string[];
}

export function parseArguments(raw: readonly string[], log: Logger): Arguments {
  const options = new Map<string, string[]>();
  const nonOptions: string[] = [];
  const end = raw.indexOf("--");
  raw.forEach((argument, index) => {
    if (index === end) return;
    if (!argument.startsWith("--") || (end >= 0 && index > end)) return nonOptions.push(argument);
    const [name, ...value] = argument.slice(2).split("=");
    if (!name) {
      fail("invalid-argument", `Argument ${index + 1} has no name before its "="`, "Write it as --name=value.");
    }
    const values = options.get(name) ?? [];
    if (value.length) values.push(value.join("="));
    else if (name.includes(".") && raw[index + 1]?.match(/^[^-]/)) {
      log.warn(`${argument} has no value. To give it the next argument, write ${argument}=value.`);
    }
    options.set(name, values);
  });
  return { options: Object.fromEntries(options), nonOptions, raw };
}

export function argumentsSource({ options, nonOptions }: Arguments): PropertySource {
  const entries = Object.entries(options).map(([name, values]): ConfigEntry => [name, !values.length || values.join()]);
  if (nonOptions.length) entries.push(["nonOptionArgs", nonOptions.join()]);
  return sourceOfEntries("arguments", entries, { label: "argument --" });
}
