import { quote } from "./errors.ts";

/** What stands in for a value that must not be shown. */
export const MASK = "******";

/** Quotes a config location for a message, without the user and password that a URL may have. */
export function quoteLocation(location: string): string {
  return quote(location.replace(/:\/\/.*@/s, `://${MASK}@`));
}

/** Whether a value looks like a secret, by its key or by credentials inside it. It errs towards yes. */
export function looksSecret(key: string, value: string): boolean {
  const secretKey =
    /pass|pwd|secret|token|credential|private|auth(?!or\b)|salt|dsn|keys?\b|key_|vcap|application.json/i;
  const secretInside = /(?:pass\w{0,4}|pwd|secret|token|key|sig)"?[=:]|-----BEGIN/i;
  // A password in a URL may have any character, so any @ after the scheme counts.
  const hasUserInfo = value.includes("://") && value.lastIndexOf("@") > value.indexOf("://");
  const hasLogin = /^(?!mailto:)[\w+./-]+:[^\s@]+@/.test(value); // An address that lacks its scheme, or mistypes it.
  return hasUserInfo || hasLogin || secretKey.test(key) || secretInside.test(value);
}
