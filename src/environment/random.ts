import { fail, quote } from "../base/errors.ts";
import type { Host } from "../host/host.ts";
import { type PropertySource, sourceOfEntries } from "./property-source.ts";

/** `random.int`, `random.long`, either with `(max)` or `[min,max]`, `random.uuid`, and 32 hex digits for any other. */
export function randomSource(host: Host): PropertySource {
  return sourceOfEntries("random", [], {
    roots: "\nrandom",
    lookUp: (key) => key.startsWith("random.") ? [key, draw(key, randomHex(host))] : undefined,
  });
}

/** Never `crypto.randomUUID`: one call before a snapshot makes every restored process draw the same next value. */
export function randomHex(host: Host): string {
  const bytes = new Uint8Array(16);
  host.random(bytes);
  return Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("");
}

function draw(key: string, hex: string): string {
  if (key === "random.uuid") {
    return hex.replace(/(.{8})(.{4}).(...).(...)/, `$1-$2-4$3-${"89ab"[parseInt(hex[16], 16) % 4]}$4-`);
  }
  const [, type, range] = /^random\.(int|long)([([].*)?$/.exec(key) ?? [];
  if (!type) return hex;
  const bits = BigInt(`0x${hex}`);
  if (!range) return `${BigInt.asIntN(type === "int" ? 32 : 64, bits)}`;
  const [, min = "0", max = "0"] = /^.(?:(-?\d+), *)?(-?\d+).$/.exec(range) ?? [];
  const span = BigInt(max) - BigInt(min);
  if (span <= 0) {
    fail("invalid-settings", `${quote(key)} has no valid range`, "Write random.int(max) or random.int[min,max].");
  }
  return `${BigInt(min) + bits % span}`;
}
