// What only some applications need is in `lazy/`, and is imported when a key or a client asks for it. Those files import
// nothing but types from the rest of Vernal: a bundler would wrap whatever they did import, in every bundle.
import type { Services } from "../application/services.ts";
import { messageOf, VernalError } from "../base/errors.ts";
import { extensionsOf } from "../base/extension.ts";
import { read } from "../environment/binding/read.ts";
import { globals } from "../host/globals.ts";
import { serveOnBun } from "./bun.ts";
import { serveOnDeno } from "./deno.ts";
import type { Close, Fetch, Listener, ListenOptions } from "./listener.ts";
import { importNodeAdapter, nodeAdapters, serveOnNode } from "./node.ts";
import { listenOptions } from "./options.ts";
import { managementPort, publishPort, serverPort } from "./port.ts";
import { Traffic } from "./traffic.ts";

/** Which of an application's two servers, by the prefix of its keys. */
type Prefix = "server" | "management.server";

/** Listens as the keys say now, since a restore may have changed them. Returns what stops the server, if there is one. */
export async function openServer(fetch: Fetch, services: Services, prefix: Prefix): Promise<Close | undefined> {
  const { environment: { sources }, settings, log } = services;
  const isMain = prefix === "server";
  if ((settings.webApplicationType ?? "server") !== "server") return undefined;
  const { port = 0, origin, serviceLink } = isMain ? serverPort(sources) : managementPort(sources);
  if (serviceLink) log.info(`The ${serviceLink} is a Kubernetes service link, not a port, and is passed over`);
  if (port < 0) return undefined;
  const shutdown = read(sources, "server.shutdown", { type: "picklist", options: ["graceful", "immediate"] });
  const options = { ...await listenOptions(services, prefix), port };

  const traffic = new Traffic(fetch);
  const listener = await listen(traffic, options, services).catch((cause) => {
    throw listenError(cause, { ...options, prefix, origin });
  });
  if (!options.path) publishPort(sources, isMain ? "server" : "management", listener.port!);
  const place = options.path ? `socket ${options.path}` : `port ${listener.port}`;
  log.info(`${isMain ? "Listening" : "The actuator is listening"} on ${place}${options.tls ? " with TLS" : ""}`);

  return async (given) => {
    const deadline = shutdown === "immediate" ? AbortSignal.abort() : given;
    traffic.closeSockets(deadline);
    await listener.close(deadline);
    await traffic.idle(deadline);
  };
}

async function listen(traffic: Traffic, options: ListenOptions, services: Services): Promise<Listener> {
  const { host: { runtime }, sources, log } = services;
  if (runtime === "workerd" || runtime === "other") throw new Error("this runtime has no ports");
  if (options.path) await (await import("./lazy/unix-socket.ts")).clearSocketPath(options.path, globals.process);
  if (runtime === "deno") return serveOnDeno(traffic, options);
  if (runtime === "bun") return serveOnBun(traffic, options, log);
  const [load = importNodeAdapter] = extensionsOf(nodeAdapters, sources);
  const adapter = await load();
  if (!adapter) log.info("Install @hono/node-server beside the application for faster requests, and for WebSockets");
  return await serveOnNode(traffic, options, adapter);
}

function listenError(cause: unknown, attempt: ListenOptions & { prefix: string; origin: string }): VernalError {
  const { port, path, prefix, origin } = attempt;
  if ((cause as { code?: string }).code === "EADDRINUSE") {
    const message = path ? `The socket ${path} is already in use` : `Port ${port} is already in use (${origin})`;
    const key = `${prefix}.${path ? "address" : "port"}`;
    const action = `Stop the process that is listening on it, or set ${key} to another.`;
    return new VernalError("port-in-use", message, { cause, action });
  }
  const place = path ? `the socket ${path}` : `port ${port} (${origin})`;
  const action = `Check ${prefix}.port and ${prefix}.address, or export handler(application) and let the host listen.`;
  return new VernalError("listen-failed", `Cannot listen on ${place}: ${messageOf(cause)}`, { cause, action });
}
