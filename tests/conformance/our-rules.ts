// What Vernal answers where it differs from Spring Boot on purpose. Each entry replaces those fields of `expect`.
const ERROR = Symbol("error");

/** The case's own bindings, with these results in order. */
const bound = (...results) => ({ bind }) => ({
  bind: bind.map(({ key, type }, index) => ({
    key,
    type,
    ...results[index] === ERROR ? { error: true } : { value: results[index] },
  })),
});

/** The keys `v.a`, `v.b` and so on keep the text that was typed. */
const typed = (...texts) => ({ bind }) => ({
  properties: Object.fromEntries(texts.map((text, index) => [`v.${"abcdefgh"[index]}`, text])),
  bind: bind?.map((binding) => ({ ...binding, value: binding.type === "int" ? Number(texts[0]) : texts[0] })),
});

const stops = () => ({
  activeProfiles: undefined,
  properties: undefined,
  error: { kind: "inactive-config-access", at: "start" },
});

export const OUR_RULES = {
  "arguments/missing-value-1": bound(true, ""),
  "binding/map-key-stripping-1": bound({ "/home": "a", "x*y": "b", "/kept": "c" }),
  "binding/map-key-stripping-2": bound({ key: "lower", KEY: "upper", id: "lower", ID: "upper" }),
  "conversion/duration-invalid-1": bound(1500, 10_000, 5_400_000, ERROR, ERROR, ERROR, ERROR),
  "conversion/duration-invalid-2": bound(ERROR, ERROR, ERROR, 5_400_000, ERROR, ERROR, 5000, 5000),
  "conversion/data-size-invalid-1": bound(5 * 2 ** 20, 5 * 2 ** 10, ERROR, ERROR, ERROR),
  "conversion/data-size-invalid-2": bound(1.5 * 2 ** 30, ERROR, ERROR, ERROR, ERROR),
  "conversion/java-numbers-1": bound(ERROR, ERROR, 2147483648, -2147483649),
  "conversion/java-numbers-2": bound(ERROR, ERROR, ERROR, ERROR),
  "conversion/yaml-number-mismatch-1": bound(ERROR, ERROR, ERROR),
  "conversion/yaml-number-mismatch-2": bound(true, false, true),
  "placeholders/unresolved-when-binding-1": bound(ERROR),
  "placeholders/unresolved-when-binding-2": bound(ERROR, ERROR, ERROR),
  "profiles/active-in-conditional-document-1": stops,
  "profiles/active-in-conditional-document-2": stops,
  "properties/latin-1-1": () => ({ properties: { city: "Köln" } }),
  "properties/latin-1-2": () => ({ properties: { raw: "雪", escaped: "雪", yaml: "雪" } }),
  "yaml/radix-integers-1": typed("010", "0755", "-017", "00", "007"),
  "yaml/radix-integers-2": typed("0x1F", "0b101", "1_000", "+15", "-0"),
  "yaml/floats-1": typed("1.10", "3.0", "2.", ".5", "100.00"),
  "yaml/floats-2": typed("1e3", "1.5E+2", "12345678.9", "0.0001", ".inf", "-.inf", ".nan", "12e45"),
  "yaml/booleans-1": typed("yes", "no", "on", "off", "NO", "On", "TRUE", "False"),
  "yaml/booleans-2": bound(["SE", "NO", "DK"], { on: "lit", off: "dark" }),
  "yaml/base-sixty-1": typed("12:30", "1:00:00", "22:22"),
  "yaml/base-sixty-2": typed("09:30", "80:80", "8080:22", "1:30.5"),
  // Not marked `differs`, but two of the files that Spring Boot ignores here are Vernal's: .env and application.json.
  "precedence/extensions-2": () => ({ properties: { a: "dotenv", b: "yml" } }),
};
