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
  return name.toLowerCase().replace(/_(\d+)(?:_$|(?=_)|$)/g, "_[$1]").split("_");
}

export function joinKey(prefix: string, part: string): string {
  return !prefix || part[0] === "[" ? prefix + part : `${prefix}.${part}`;
}

/** A part as it was written, without its brackets. */
export function spelling(part: string): string {
  return part[0] === "[" && part.endsWith("]") ? part.slice(1, -1) : part;
}

/** What all spellings of a part share. Brackets keep theirs, and a leading `spring` is `vernal`. */
export function relaxed(part: string, depth: number): string {
  if (part[0] === "[") return spelling(part);
  const plain = part.toLowerCase().replaceAll("-", "").replaceAll("_", "");
  return !depth && plain === "spring" ? "vernal" : plain;
}

/** Only a canonical name, in lower case with dashes, finds its other spellings. */
export function isCanonical(key: string): boolean {
  return !/[^a-z\d.-]/.test(key.includes("[") ? splitKey(key).filter((part) => part[0] !== "[").join("") : key);
}

/** `maxSize` and `max_size` become `max-size`. A pattern would cost more to compile than this does to run. */
export function dashed(name: string): string {
  let split = "";
  for (let index = 0, followsLower = false; index < name.length; index++) {
    const char = name[index];
    split += followsLower && char >= "A" && char <= "Z" ? `-${char}` : char;
    followsLower = (char >= "a" && char <= "z") || (char >= "0" && char <= "9");
  }
  return split.toLowerCase().replaceAll("_", "-");
}

/** The variable that a key stands for when it is looked up by name. */
export function variableName(key: string): string {
  return key.replace(/[.[-]/g, "_").replace(/]/g, "").toUpperCase();
}
