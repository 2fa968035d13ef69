import { fail, messageOf, VernalError } from "../base/errors.ts";
import { extensionsOf } from "../base/source.ts";
import { WEB_APP } from "../context/built-ins.ts";
import type { Container, Surroundings } from "../context/container.ts";
import { bean, type Definition } from "../context/definition.ts";

import { listedIn } from "../context/registry.ts";
import { read } from "../environment/binding.ts";
import { findAll } from "../environment/lookup.ts";
import { propertySource } from "../environment/property-source.ts";
import { serveOnBun } from "../host/server/bun.ts";
import { serveOnDeno } from "../host/server/deno.ts";
import { importNodeAdapter, serveOnNode } from "../host/server/node.ts";
import type { Address, Fetch, Server } from "../host/server/server.ts";

/** The server starts after every other lifecycle, and so stops before them. */
const PHASE = 1e15;

/** Gives an application that has routes the bean that listens on a port, if its web type is `server`. */
export function addServer({ registry, run }: Container): void {
  const app = registry.nodes.get(WEB_APP)?.definition as Definition<{ fetch: Fetch }> | undefined;
  if (app && run.settings.webApplicationType !== "handler") {
    registry.add([serverOf(app, run)], listedIn("Vernal", true));
  }
}

function serverOf(app: Definition<{ fetch: Fetch }>, run: Surroundings): Definition {
  return bean({
    name: "vernal.server",
    lazy: false,
    needs: { app },
    create({ app }, tools) {
      let close: Server["close"] | undefined;
      tools.onStart(async () => {
        close = (run.settings.webApplicationType ?? "server") === "server" ? await start(app.fetch, run) : undefined;
      }, { phase: PHASE });
      tools.onStop((deadline) => close?.(deadline));
    },
  });
}

async function start(fetch: Fetch, run: Surroundings): Promise<Server["close"] | undefined> {
  const { environment, environment: { sources } } = run;
  // The host's PORT is server.port by another name, and ranks where it is set.
  const rank = (key: string) => sources.findIndex((source) => findAll([source], key)[0]?.value) >>> 0;
  const key = rank("PORT") < rank("server.port") ? "PORT" : "server.port";
  const text = environment.get(key)?.trim() || "8080";
  if (!/^(-1|\d+)$/.test(text) || +text > 65535) {
    fail(
      "invalid-settings",
      `${key} is not a port number (${environment.origin(key)})`,
      "Give 1 to 65535, or 0 for any free port.",
    );
  }
  if (+text < 0) return undefined;
  const isImmediate =
    read(sources, "server.shutdown", { type: "picklist", options: ["graceful", "immediate"] }) === "immediate";
  const address = { port: +text, hostname: environment.get("server.address") || undefined };
  const server = await listen(fetch, address, run).catch((cause) => {
    throw listenError(cause, address.port, `${environment.origin(key) ?? "the default"}`);
  });
  const stale = sources.findIndex(({ name }) => name === "server ports");
  sources.splice(
    Math.max(stale, 0),
    stale < 0 ? 0 : 1,
    propertySource("server ports", { "local.server.port": server.port }),
  );
  run.log.info(`Listening on port ${server.port}`);
  return (deadline) => server.close(isImmediate ? AbortSignal.abort() : deadline);
}

async function listen(fetch: Fetch, address: Address, { host, sources, log }: Surroundings): Promise<Server> {
  if (host.runtime === "deno") return serveOnDeno(fetch, address);
  if (host.runtime === "bun") return serveOnBun(fetch, address);
  if (host.runtime !== "node") throw new Error("this runtime has no ports");
  const [load = importNodeAdapter] = extensionsOf<typeof importNodeAdapter>(sources, "nodeAdapter");
  const adapter = await load();
  if (!adapter) log.info("Install @hono/node-server beside the application for faster requests");
  return await serveOnNode(fetch, address, adapter);
}

function listenError(cause: unknown, port: number, origin: string): VernalError {
  if ((cause as { code?: string }).code === "EADDRINUSE") {
    const action = "Stop the process that is listening on it, or set server.port to another.";
    return new VernalError("port-in-use", `Port ${port} is already in use (${origin})`, { cause, action });
  }
  const action = "Check server.port and server.address, or export handler(application) and let the host listen.";
  return new VernalError("listen-failed", `Cannot listen on port ${port} (${origin}): ${messageOf(cause)}`, {
    cause,
    action,
  });
}
