import type { Hono, MiddlewareHandler } from "hono";
import { quote } from "../base/errors.ts";
import type { Logger } from "../logging/logger.ts";
import type { RequestScopes } from "./tokens.ts";

export type Route = Hono["routes"][number];

type Handler = Route["handler"];

/** What a lazy group turns out to hold. */
export interface GroupContent {
  /** Its middleware, then its routes, with paths that are relative to the group's. */
  readonly parts: readonly Hono[];
  /** Set if some route now needs requests to have a scope. */
  readonly scopes?: RequestScopes;
}

/** A lazy group in a running application. Until it has loaded, its `placeholder` keeps its place among the routes. */
export class Group {
  readonly name: string;
  content: GroupContent | undefined;
  /** A request reaches this only if the group could not be loaded for it, and goes no further. */
  readonly placeholder: MiddlewareHandler;
  readonly #make: () => Promise<GroupContent>;
  #failure: unknown;
  /** Whether the placeholder has thrown the latest failure, or it has been logged. */
  #isReported = false;

  constructor(name: string, make: () => Promise<GroupContent>) {
    this.name = name;
    this.#make = make;
    const refuse = () => {
      this.#isReported = true;
      return Promise.reject(this.#failure ?? new Error(`The lazy routes "${name}" have not been loaded`));
    };
    this.placeholder = Object.assign(refuse, { "~group": this });
  }

  /** The group that a route is the placeholder of, if it is one. */
  static of({ handler }: Pick<Route, "handler">): Group | undefined {
    // Hono wraps the handlers of an application that has an error handler of its own, or is from another copy of Hono.
    const { "~group": group, __COMPOSED_HANDLER: wrapped } = handler as {
      "~group"?: Group;
      __COMPOSED_HANDLER?: Handler;
    };
    return wrapped ? Group.of({ handler: wrapped }) : group;
  }

  /** The content is a bean, so it is made once however many ask together, and tried again after a failure. */
  async load(): Promise<void> {
    try {
      this.content = await this.#make();
    } catch (error) {
      this.#failure = error;
      this.#isReported = false;
      throw error;
    }
  }

  /** Logs a failure that no request has met, as when a guard has answered first. */
  report(log: Logger): void {
    if (this.#isReported) return;
    this.#isReported = true;
    log.error(`The lazy routes ${quote(this.name)} could not be loaded`, { error: this.#failure });
  }
}
