/**
 * Messages by locale, from `messages_<locale>.properties` files.
 *
 * @module
 */
import { servicesOf } from "../application/services.ts";
import { fail, quote } from "../base/errors.ts";
import { basenamesOf, messageFiles } from "../config/message-files.ts";
import type { ConfigStore } from "../config/store.ts";
import { openStores } from "../config/stores.ts";
import { builtIns } from "../context/built-ins.ts";
import { containerOf } from "../context/container.ts";
import { bean, type Definition } from "../context/definition.ts";
import type { Step } from "../startup/timeline.ts";

/** How to fill in a message. */
export interface MessageOptions {
  /** A tag such as `de-CH`. By default, `vernal.messages.default-locale`. */
  readonly locale?: string;
  /** The values of `{0}`, `{1}` and so on, or of `{name}`. */
  readonly args?: readonly unknown[] | Readonly<Record<string, unknown>>;
  /** The message to use if no file has the code. Without it, that is an error. */
  readonly fallback?: string;
}

/** Looks up messages. */
export interface MessageSource {
  /** A message from the most specific locale that has it: `de_CH`, `de`, the default locale, then the plain file. */
  get(code: string, options?: MessageOptions): string;
}

/** Each locale's messages, by its lower-case tag. The plain file's tag is empty. */
type Bundles = Map<string, Map<string, string>>;

/**
 * Defines the bean that reads the files that `vernal.messages.basename` names, by default `messages`.
 *
 * @example
 * ```ts
 * import { run } from "vernal";
 * import { messageSource } from "vernal/messages";
 *
 * const messages = messageSource();
 * await using context = await run({ sources: [messages] });
 * console.log(context.get(messages).get("hello", { locale: "de-CH", args: ["Ada"], fallback: "Hello, {0}" }));
 * ```
 */
export function messageSource(): Definition<MessageSource> {
  return bean({
    name: "messageSource",
    needs: { context: builtIns.context },
    async create({ context }, { step }): Promise<MessageSource> {
      const { environment } = context;
      const defaultLocale = environment.get("vernal.messages.default-locale") ?? "";
      const stores = openStores(servicesOf(containerOf(context)));
      const bundles: Bundles = new Map();
      for (const basename of basenamesOf(environment.get("vernal.messages.basename")).reverse()) {
        for (const store of stores) await readBundles(store, basename, bundles, step);
      }
      return {
        get(code, { locale = defaultLocale, args, fallback } = {}) {
          const tags = [...ancestry(locale), ...ancestry(defaultLocale), ""];
          const message = tags.map((tag) => bundles.get(tag)?.get(code)).find((text) => text !== undefined) ??
            fallback ??
            fail(
              "missing-message",
              `There is no message ${quote(code)} for ${quote(locale)}`,
              "Add it to messages.properties.",
            );
          return args ? format(message, args as Record<string, unknown>, tags[0]) : message;
        },
      };
    },
  });
}

async function readBundles(store: ConfigStore, basename: string, bundles: Bundles, step: Step): Promise<void> {
  for (const { path, tag } of messageFiles(store, basename)) {
    const bundle = bundles.get(tag) ?? new Map();
    for (const [key, value] of (await store.read(path, "properties", step)).flat()) bundle.set(key, value);
    bundles.set(tag, bundle);
  }
}

/** `de-CH` is `de-ch`, then `de`. */
function ancestry(locale: string): string[] {
  const parts = locale.toLowerCase().split(/[-_]/, 4).filter(Boolean);
  return parts.map((_, index) => parts.slice(0, parts.length - index).join("-"));
}

/** Fills in arguments in one pass, so that one which looks like `{1}` stays text. `''` is an apostrophe, as in Java. */
function format(message: string, args: Record<string, unknown>, locale: string): string {
  return message.replace(/''|'([{}][^']*)'|\{(\w+)(?:,[^{}]*)?}/g, (match, literal, name) => {
    if (!name) return literal ?? "'";
    if (!Object.hasOwn(args, name)) return match;
    const value = args[name];
    if (typeof value !== "number" && !(value instanceof Date)) return `${value}`;
    try {
      return value.toLocaleString(locale || "en");
    } catch {
      return value.toLocaleString("en"); // The locale may be a client's, and malformed.
    }
  });
}
