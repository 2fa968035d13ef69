import { Hono } from "hono";
import type { ApplicationOptions } from "../application/options.ts";
import type { Application } from "../application/run.ts";
import { forcedWebTypes } from "../application/services.ts";
import { extension } from "../base/extension.ts";
import { type Container, containerOf } from "../context/container.ts";
import type { Context } from "../context/context.ts";
import type { Instance } from "../context/instance.ts";
import { webApp } from "./app.ts";
import type { Dispatch } from "./tokens.ts";

/** An application that is handed its requests. It follows a restore to the new beans, or to the new context. */
export class Hosted {
  /** As of the latest `current()`. */
  container: Container;
  /** The application's Hono, for as long as that is ready. */
  #web: Instance | undefined;

  constructor(context: Context) {
    this.container = containerOf(context);
    this.#web = findWeb(this.container);
  }

  /** Whether it has closed for good, with nothing to take its place. */
  get isClosed(): boolean {
    return this.container.scope.isClosed && !this.container.successor;
  }

  readonly fetch: Dispatch = (request, env, host) => {
    if (this.#web?.state === "ready") return (this.#web.value as Hono).fetch(request, env, host);
    return this.app().then((app) => app.fetch(request, env, host));
  };

  /** The container that is running now. A restore that starts the application anew is waited for. */
  async current(): Promise<Container> {
    while (this.container.successor) {
      this.container = containerOf(await this.container.successor);
    }
    return this.container;
  }

  /** The Hono that is answering now. */
  async app(): Promise<Hono> {
    const container = await this.current();
    const app = await container.resolve(webApp());
    this.#web = findWeb(container);
    return app;
  }
}

function findWeb({ registry, scope }: Container): Instance | undefined {
  const node = registry.find(webApp()).at(0);
  return node && scope.find(node);
}

/** Starts an application for a host that hands it requests, whatever web type its configuration asks for. */
export async function startHosted(application: Application, overrides?: ApplicationOptions): Promise<Hosted> {
  const sources = [extension(forcedWebTypes, "handler"), webApp(), overrides?.sources ?? []];
  return new Hosted(await application.run({ ...overrides, sources }));
}

/** For code that wants a Hono and only calls its `fetch` or `request`. */
export function asHono({ fetch }: Hosted): Hono {
  return Object.assign(new Hono(), { fetch });
}

/** The answer while the application cannot start. The reason is in the log, and is no business of the client's. */
export function unavailable(): Response {
  return Response.json({ status: 503, error: "Service Unavailable" }, { status: 503 });
}
