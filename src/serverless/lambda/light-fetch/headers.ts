import { native } from "./native.ts";

type Pair = [name: string, value: string];

/** `Headers`, as Node has them. They stand alone: Node's classes read them as they read any list of pairs. */
export class LightHeaders {
  /** Each lower-case name's values, in the order that they were added. */
  readonly #values = new Map<string, string[]>();
  /** What iteration gives, kept until the next change. */
  #sorted: Pair[] | undefined;

  constructor(init: HeadersInit | undefined = undefined) {
    if (init !== undefined) { for (const [name, value] of pairsOf(init)) this.#append(name, value); }
  }

  append(name: string, value: string): void {
    expectArguments(2, arguments.length);
    this.#append(name, value);
  }

  set(name: string, value: string): void {
    expectArguments(2, arguments.length);
    this.#values.set(validName(name), [validValue(name, value)]);
    this.#sorted = undefined;
  }

  delete(name: string): void {
    expectArguments(1, arguments.length);
    this.#values.delete(validName(name));
    this.#sorted = undefined;
  }

  get(name: string): string | null {
    expectArguments(1, arguments.length);
    return this.#joined(validName(name)) ?? null;
  }

  has(name: string): boolean {
    expectArguments(1, arguments.length);
    return this.#values.has(validName(name));
  }

  getSetCookie(): string[] {
    return [...this.#values.get("set-cookie") ?? []];
  }

  forEach(callback: (value: string, name: string, headers: this) => void, self: unknown = globalThis): void {
    if (typeof callback !== "function") throw new TypeError("Headers.forEach takes a function");
    for (const [name, value] of this.#pairs()) callback.call(self, value, name, this);
  }

  *keys(): IterableIterator<string> {
    for (const [name] of this.#pairs()) yield name;
  }

  *values(): IterableIterator<string> {
    for (const [, value] of this.#pairs()) yield value;
  }

  entries(): IterableIterator<Pair> {
    return this.#pairs();
  }

  [Symbol.iterator](): IterableIterator<Pair> {
    return this.#pairs();
  }

  #append(name: string, value: string): void {
    const key = validName(name);
    this.#values.set(key, [...this.#values.get(key) ?? [], validValue(name, value)]);
    this.#sorted = undefined;
  }

  #joined(name: string): string | undefined {
    return this.#values.get(name)?.join(name === "cookie" ? "; " : ", ");
  }

  /** Goes by position, as the standard does, so that it sees changes made along the way. */
  *#pairs(): IterableIterator<Pair> {
    for (let at = 0; at < (this.#sorted ??= this.#sort()).length; at++) yield [...this.#sorted[at]];
  }

  #sort(): Pair[] {
    const pairs: Pair[] = [];
    for (const name of [...this.#values.keys()].sort()) {
      if (name !== "set-cookie") pairs.push([name, this.#joined(name)!]);
      else for (const cookie of this.#values.get(name)!) pairs.push([name, cookie]);
    }
    return pairs;
  }
}

/** A record and a list of pairs are read here. Node's class makes sense of anything else, or throws. */
function pairsOf(init: HeadersInit): Iterable<string[]> {
  if (typeof init !== "object" || init === null) return new (native().Headers)(init);
  if (!(Symbol.iterator in init)) {
    const hasOddKey = Object.getOwnPropertySymbols(init).length || Object.hasOwn(init, "__proto__");
    return hasOddKey ? new (native().Headers)(init) : Object.entries(init);
  }
  const pairs = [...init];
  return pairs.every((pair) => Array.isArray(pair) && pair.length === 2) ? pairs : new (native().Headers)(pairs);
}

function expectArguments(wanted: number, given: number): void {
  if (given < wanted) throw new TypeError(`This method of Headers takes ${wanted} arguments, and was given ${given}`);
}

function validName(name: string): string {
  const text = `${name}`;
  if (!/^[\w!#$%&'*+.^`|~-]+$/.test(text)) throw new TypeError(`${JSON.stringify(text)} is an invalid header name`);
  return text.toLowerCase();
}

/** The value without the white space around it. It may be a secret, so the error does not quote it. */
function validValue(name: string, value: string): string {
  const text = `${value}`;
  let [start, end] = [0, text.length];
  while (start < end && " \t\r\n".includes(text[start])) start++;
  while (start < end && " \t\r\n".includes(text[end - 1])) end--;
  const trimmed = text.slice(start, end);
  if (/[\0\r\n\u0100-\uffff]/.test(trimmed)) {
    throw new TypeError(`The value of the header ${name} has a line break, a NUL or a character outside Latin-1`);
  }
  return trimmed;
}
