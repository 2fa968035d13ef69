import { fail, quote } from "../base/errors.ts";
import type { Bootstrap } from "../context/bootstrap.ts";
import type { Context } from "../context/context.ts";
import { bean } from "../context/definition.ts";
import type { Token } from "../context/needs.ts";

/** The few singletons that exist before there is a context. */
export class BootstrapContext {
  /** What callbacks and listeners are given. */
  readonly bootstrap: Bootstrap;
  /** To be called once there is a context. */
  readonly closeListeners: ((context: Context) => unknown)[] = [];
  readonly #suppliers = new Map<string, () => Promise<unknown>>();

  /** `onClose` is given the cleanups of its singletons. */
  constructor(onClose: (cleanup: () => unknown) => void) {
    this.bootstrap = {
      get: (token) => this.#get(token),
      register: ({ name }, create) => {
        let made: Promise<unknown> | undefined;
        this.#suppliers.set(name, () => made ??= Promise.resolve({ onClose }).then(create));
      },
      onClose: (listener) => {
        this.closeListeners.push((context) => listener({ context, promote: (token) => this.#promote(token, context) }));
      },
    };
  }

  async #get<T>({ name }: Token<T>): Promise<T> {
    const supply = this.#suppliers.get(name);
    if (!supply) {
      fail("missing-bean", `The bootstrap context has no ${quote(name)}`, "Register it in a bootstrapInitializer.");
    }
    return await supply() as T;
  }

  #promote(token: Token, context: Context): void {
    context.register(bean({ name: token.name, provides: token, create: () => this.#get(token) }));
  }
}
