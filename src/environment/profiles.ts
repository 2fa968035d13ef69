import { fail, quote } from "../base/errors.ts";

/** Each profile followed by the members of its group, depth first, and each only once. */
export function expandGroups(profiles: readonly string[], groups?: ReadonlyMap<string, readonly string[]>): string[] {
  const expanded = new Set<string>();
  const stack = [...profiles].reverse();
  for (let profile; (profile = stack.pop()) !== undefined;) {
    if (expanded.has(profile)) continue;
    expanded.add(profile);
    stack.push(...[...groups?.get(profile) ?? []].reverse());
  }
  return [...expanded];
}

export function checkProfileName(name: string, place: () => string): void {
  // The first test spares most starts the compilation of Unicode classes.
  if (/^[a-z\d]+$/.test(name) || /^[\p{L}\p{Nd}]([-_.+@\p{L}\p{Nd}]*[\p{L}\p{Nd}])?$/u.test(name)) return;
  fail(
    "invalid-profile",
    `${quote(name)} is not a valid profile name (${place()})`,
    "Use letters and digits, with - _ . + @ between them, or set vernal.profiles.validate=false.",
  );
}

/** Evaluates an expression such as `eu & !(free | trial)`. */
export function matchesProfiles(expression: string, accepted: readonly string[], place: string): boolean {
  const tokens = (expression.match(/[()&|!]|[^()&|!]+/g) ?? []).map((token) => token.trim()).filter(Boolean).reverse();
  const malformed = (): never =>
    fail(
      "invalid-profile-expression",
      `${quote(expression)} is not a valid profile expression (${place})`,
      "Give each operator its operands, and use parentheses where & and | meet.",
    );

  const operand = (): boolean => {
    const token = tokens.pop() ?? malformed();
    if (token === "!") return !operand();
    if (token === "(") return chain(")");
    return "&|)".includes(token) ? malformed() : accepted.includes(token);
  };
  const chain = (end?: string): boolean => {
    const values = [operand()];
    const operator = tokens.at(-1);
    while ((operator === "&" || operator === "|") && tokens.at(-1) === operator) {
      tokens.pop();
      values.push(operand());
    }
    if (tokens.pop() !== end) malformed();
    return operator === "&" ? !values.includes(false) : values.includes(true);
  };
  return tokens.length > 1000 ? malformed() : chain();
}
