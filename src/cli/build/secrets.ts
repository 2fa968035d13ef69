// Masking errs towards yes, since a hidden value costs little. A warning that is wrong teaches people to skip warnings.
import { placeIn, quote } from "../../base/errors.ts";
import type { ConfigDocument } from "../../config/store.ts";

/** The last words of a key that say its value is the secret itself, and not something about one. */
const SECRET_KEY =
  /(password|passwd|passphrase|secret|token|credential|apikey|accesskey|secretkey|privatekey)s?$|\b(pass|pwd|salt|pepper|authorization|(api|access|secret|private|signing|sign|encryption|encrypt|master|license|account|app|client|auth|jwt|hmac|aes|shared|subscription|session|me) keys?)$/;
/** A key of this name is a secret only if its value looks random. */
const VAGUE_KEY = /(?<!public |publishable |site )\b(key|auth|dsn)$/;
const NOT_A_SECRET =
  /^(true|false|yes|no|on|off|none|null|\d{1,4}[a-z]{0,2}|\*+|<.*>|@[\w.-]+@|\{\{.*}}|ENC\(.*\)|\{cipher}.*)?$/i;
/** Says where a secret is. */
const REFERENCE = /^(classpath\*?:|file:|https?:\/\/|\.{0,2}\/[\w.-]+\/[a-z\d_./-]*$)|\.(pem|key|jks|p12|pfx|json)$/;
const SECRET_VALUE =
  /:\/\/[^/:@\s]*:[^@\s]+@|[?&;,\s](password|pwd|secret|token|api_?key|accountkey|sig)=["']?[^&;\s"']|-----BEGIN [A-Z ]*PRIVATE KEY|\b(AKIA[A-Z\d]{16}|gh[pos]_\w{30}|sk_live_\w+|xox[bp]-\d)/i;

/** A warning for each literal secret in a file. It names the key, and never the value. */
export function secretsIn(path: string, documents: readonly ConfigDocument[]): string[] {
  return documents.flat().filter(([key, value]) => isLiteralSecret(key, `${value ?? ""}`)).map(([key, , line]) =>
    `${quote(key)} (${
      placeIn(path, line)
    }) looks like a secret, and will be in the manifest. Use a placeholder with no default: \${NAME}.`
  );
}

/** A placeholder is how a secret should be given, but a default inside one, or a password beside one, is a literal. */
export function isLiteralSecret(key: string, value: string): boolean {
  const withoutBare = value.replace(/\$\{[^:{}]*:?}/g, "");
  const literal = withoutBare.replace(/\$\{[^:{}]*:([^{}]*)}/g, "$1").replace(/\$\{[^:{}]*:|}$/g, "").trim();
  if (SECRET_VALUE.test(literal)) return true;
  if (NOT_A_SECRET.test(literal) || REFERENCE.test(literal)) return false;
  if (withoutBare !== value && !withoutBare.includes("${")) return false; // "Bearer ${TOKEN}"
  const words = key.replace(/\[\d+]$/, "").replace(/([a-z\d])([A-Z])/g, "$1 $2").toLowerCase().replace(
    /[^a-z\d]+/g,
    " ",
  )
    .trim();
  if (words.startsWith("logging level") || /\b(max|min|num) tokens$/.test(words)) return false;
  return SECRET_KEY.test(words) || (VAGUE_KEY.test(words) && /^(?=.*\d)(?=.*[a-z])[\w+/=-]{16,}$/i.test(literal));
}
