import { placeIn, quote } from "../../base/errors.ts";
import { looksSecret } from "../../base/secrets.ts";
import type { ConfigEntry } from "../../environment/layer.ts";
import { exceeded, MAX_KEY_LENGTH } from "../../environment/limits.ts";
import { CHANGED_SECRET } from "../../environment/placeholders.ts";
import type { Logger } from "../../logging/logger.ts";
import { INVISIBLE, malformed, MAVEN_ACTION } from "./text.ts";

/** What holds for an entry of a config file in any format. */
export function checkEntry([key, value, line]: ConfigEntry, path: string, log: Logger): void {
  if (key.length > MAX_KEY_LENGTH) exceeded(placeIn(path, line), "key length", MAX_KEY_LENGTH);
  // Brackets say that a map key is meant as written.
  const bare = key.includes("[") ? key.replace(/\[[^[\]]*]/g, "") : key;
  if (INVISIBLE.pattern.test(bare)) malformed(path, line, INVISIBLE.cause, INVISIBLE.action);
  warnOfChangedSecret([key, value, line], path, log);
  if (typeof value === "string" && value.includes("@") && hasMavenToken(value)) {
    log.warn(
      `${quote(key)} (${placeIn(path, line)}) has a @token@ for Maven's resource filtering, which stays as text. ` +
        MAVEN_ACTION,
    );
  }
}

/** Java's properties have no quoting, so quotes around a value are part of it. */
export function warnOfQuotes([key, value, line]: ConfigEntry, path: string, log: Logger): void {
  if (typeof value !== "string" || !['"', "'"].includes(value[0]) || value.indexOf(value[0], 1) !== value.length - 1) {
    return;
  }
  log.warn(
    `${quote(key)} (${
      placeIn(path, line)
    }) is in quotes, which a properties file keeps. Remove them if they are not meant.`,
  );
}

/** In a file, a placeholder looks like an accident if it is inside a secret, has a default, and has no likely name. */
export function warnOfChangedSecret([key, value, line]: ConfigEntry, path: string, log: Logger): void {
  if (typeof value !== "string" || !value.includes("${") || (value.startsWith("${") && value.endsWith("}"))) return;
  if (/(?<!\\)\$\{(?![A-Z]+:|\w+[._-])[^{}:]*:[^{}]*}/.test(value) && looksSecret(key, value)) {
    log.warn(`${quote(key)} (${placeIn(path, line)}) ${CHANGED_SECRET}`);
  }
}

/** Inside a longer value a token needs a dot, or an address with two at signs would count. */
function hasMavenToken(value: string): boolean {
  return /^@[\w.-]+@\s*$|(?<![a-zA-Z\d]{2})@[\w-]+\.[\w.-]+@|@project\.[\w.]+@/.test(value);
}
