// A key is a list of parts: `ring.nodes[0].hostName` is `ring`, `nodes`, `[0]` and `hostName`.

export function splitKey(key: string): string[] {
  if (!key.includes("[")) return key ? key.split(".") : [];
  const parts: string[] = [];
  let part = "";
  let depth = 0;
  for (const char of key) {
    if (!depth && (char === "." || char === "[" || part[0] === "[")) {
      if (part) parts.push(part);
      part = "";
    }
    if (depth || char !== ".") part += char;
    if (char === "[") depth++;
    else if (char === "]" && depth) depth--;
  }
  return part ? [...parts, part] : parts;
}

/** `RING_NODES_0_HOSTNAME` is `ring`, `nodes`, `[0]` and `hostname`. A name with dots is an ordinary key. */
export function splitVariable(name: string): string[] {
  if (name.includes(".")) return splitKey(name);
  const words = name.toLowerCase().split("_");
  const parts = words.map((word, index) => index && /^\d+$/.test(word) ? `[${word}]` : word);
  // An index may be closed by an underscore, as in `HOSTS_0_`.
  return name.endsWith("_") && parts.at(-2)![0] === "[" ? parts.slice(0, -1) : parts;
}

export function joinKey(prefix: string, part: string): string {
  return !prefix || part[0] === "[" ? prefix + part : `${prefix}.${part}`;
}

/** A part as it was written, without its brackets. */
export function spelling(part: string): string {
  return part[0] === "[" && part.endsWith("]") ? part.slice(1, -1) : part;
}

/** What all spellings of a part share. Brackets keep theirs. */
export function relaxed(part: string): string {
  return part[0] === "[" ? spelling(part) : part.toLowerCase().replaceAll("-", "").replaceAll("_", "");
}

/** The same for the part at a depth in a key, where a leading `spring` is `vernal`. */
export function relaxedAt(part: string, depth: number): string {
  const plain = relaxed(part);
  return !depth && plain === "spring" ? "vernal" : plain;
}

/** Only a canonical name, in lower case with dashes, finds its other spellings. */
export function isCanonical(key: string): boolean {
  return splitKey(key).every((part) => part[0] === "[" || (part === part.toLowerCase() && !part.includes("_")));
}

/** `maxSize` and `max_size` become `max-size`, and `useHTTPProxy` becomes `use-http-proxy`. */
export function dashed(name: string): string {
  return name === name.toLowerCase() ? name.replaceAll("_", "-") : wordsOf(name, true).join("-");
}

export function dashedKey(parts: readonly string[]): string {
  return parts.map((part) => part[0] === "[" ? part : dashed(part)).reduce(joinKey, "");
}

/** With `endAcronyms`, the last capital of several starts a word if one follows: `HTTPProxy`, but not `IDs` or `IPv6`. */
export function wordsOf(name: string, endAcronyms: boolean): string[] {
  const ends = endAcronyms ? /[a-z\d](?=[A-Z])|[A-Z](?=[A-Z][a-z]{2})/g : /[a-z\d](?=[A-Z])/g;
  return name.replace(ends, "$&-").toLowerCase().replaceAll("_", "-").split("-");
}

/** The variable that a key stands for when it is looked up by name. */
export function variableName(key: string): string {
  return key.replace(/[.[-]/g, "_").replace(/]/g, "").toUpperCase();
}
