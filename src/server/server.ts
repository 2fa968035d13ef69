import { lastDefinitions } from "../application/phases.ts";
import { type Services, servicesOf } from "../application/services.ts";
import { fail, messageOf, VernalError } from "../base/errors.ts";
import { extension, extensionsOf } from "../base/extension.ts";
import type { Source } from "../base/source.ts";
import { bean, type Definition } from "../context/definition.ts";
import { INTAKE_PHASE } from "../context/lifecycles.ts";
import { read } from "../environment/binding/read.ts";
import type { Environment } from "../environment/environment.ts";
import { findAll } from "../environment/lookup.ts";
import { propertySource } from "../environment/property-source.ts";
import { serveOnBun } from "./bun.ts";
import { serveOnDeno } from "./deno.ts";
import { type Address, type Fetch, FETCH_HANDLER, type Listener } from "./listener.ts";
import { importNodeAdapter, nodeAdapters, serveOnNode } from "./node.ts";

/** Gives an application that has routes the bean that listens on a port, unless a host hands it its requests. */
export function server(): Source {
  return extension(lastDefinitions, (container) => {
    const { registry, root } = container;
    const services = servicesOf(container);
    if (!registry.findOwn(FETCH_HANDLER).length || services.settings.current.webApplicationType === "handler") return;
    registry.add([serverBean(services)], root.listing("Vernal", true));
  });
}

function serverBean(services: Services): Definition {
  return bean({
    name: "vernal.server",
    lazy: false,
    needs: { app: FETCH_HANDLER },
    create({ app }, { onStart, onStop }) {
      onStart(async () => {
        // Read at each start, since a restore may have changed it.
        const { webApplicationType = "server" } = services.settings.current;
        const close = webApplicationType === "server" ? await start(app.fetch, services) : undefined;
        if (close) onStop(close);
      }, { phase: INTAKE_PHASE });
    },
  });
}

/** Returns what stops the server, unless the port is -1 and there is none. */
async function start(fetch: Fetch, services: Services): Promise<Listener["close"] | undefined> {
  const { environment, log } = services;
  const { port, origin } = portOf(environment);
  if (port < 0) return undefined;
  const shutdown = read(environment.sources, "server.shutdown", {
    type: "picklist",
    options: ["graceful", "immediate"],
  });
  const address = { port, hostname: environment.get("server.address") || undefined };
  const listener = await listen(fetch, address, services).catch((cause) => {
    throw listenError(cause, port, origin);
  });
  publishPort(environment, listener.port);
  log.info(`Listening on port ${listener.port}`);
  return (deadline) => listener.close(shutdown === "immediate" ? AbortSignal.abort() : deadline);
}

/** A host's `PORT` is `server.port` by another name, so the highest source that sets either decides. */
function portOf(environment: Environment): { port: number; origin: string } {
  const keysIn = (source: Environment["sources"][number]) =>
    ["server.port", "PORT"].filter((key) => findAll([source], key)[0]?.value);
  const [key = "server.port"] = environment.sources.flatMap(keysIn);
  const text = environment.get(key)?.trim() || "8080";
  const origin = environment.origin(key)?.description ?? "the default";
  if (!/^(-1|\d+)$/.test(text) || Number(text) > 65535) {
    fail("invalid-settings", `${key} is not a port number (${origin})`, "Give 1 to 65535, or 0 for any free port.");
  }
  return { port: Number(text), origin };
}

function publishPort({ sources }: Environment, port: number): void {
  const layer = propertySource("server ports", { "local.server.port": port });
  const earlier = sources.findIndex(({ name }) => name === layer.name);
  if (earlier < 0) sources.unshift(layer);
  else sources[earlier] = layer;
}

async function listen(fetch: Fetch, address: Address, { host, sources, log }: Services): Promise<Listener> {
  if (host.runtime === "deno") return serveOnDeno(fetch, address);
  if (host.runtime === "bun") return serveOnBun(fetch, address);
  if (host.runtime !== "node") throw new Error("this runtime has no ports");
  const [load = importNodeAdapter] = extensionsOf(nodeAdapters, sources);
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
