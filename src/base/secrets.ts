/** What stands in for a value that must not be shown. */
export const MASK = "******";

/** Whether a value looks like a secret, by its key or by credentials inside it. It errs towards yes. */
export function looksSecret(key: string, value: string): boolean {
  return /pass|pwd|secret|token|credential|private|auth(?!or\b)|salt|dsn|keys?\b|key_|vcap|application.json/i.test(
    key,
  ) ||
    /:\/\/[^/]*@|(?:pass\w{0,4}|pwd|secret|token|key|sig)=|-----BEGIN/i.test(value);
}
