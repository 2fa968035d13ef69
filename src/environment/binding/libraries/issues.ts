import type { Issue } from "../shape.ts";

/** An issue as Standard Schema has it, with what Zod and ArkType add. */
export interface StandardIssue {
  readonly message: string;
  readonly path?: readonly (PropertyKey | { readonly key: PropertyKey })[];
  /** Zod: what each option of a union had against the value. */
  readonly errors?: readonly (readonly StandardIssue[])[];
  /** ArkType: the value, as the message quotes it. */
  readonly actual?: string;
}

export function keysOf({ path = [] }: StandardIssue): PropertyKey[] {
  return Array.from(path, (segment) => typeof segment === "object" ? segment.key : segment);
}

export function valueAt(input: unknown, keys: readonly PropertyKey[]): unknown {
  return keys.reduce((value, key) => value instanceof Map ? value.get(key) : Object(value)[key], input);
}

/** Another library's issue in the form that binding explains. */
export function issueOf(issue: StandardIssue, input: unknown): Issue {
  const keys = keysOf(issue);
  const received = typeof issue.actual === "string" ? issue.actual : undefined;
  return { message: messageOf(issue), path: keys.map((key) => ({ key })), input: valueAt(input, keys), received };
}

/** Of a union Zod says only "Invalid input", so its options' reasons are given instead. */
function messageOf({ message, errors }: StandardIssue): string {
  const reasons = Array.isArray(errors) ? errors.filter(Array.isArray).flatMap((issues) => issues[0] ?? []) : [];
  const texts = reasons.map((issue) => [keysOf(issue).join("."), messageOf(issue)].filter(Boolean).join(": "));
  return texts.length && message === "Invalid input" ? texts.join("; or ") : message;
}
