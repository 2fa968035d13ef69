import { Hono } from "hono";
import { extensionsOf } from "../base/extension.ts";
import { containerOf } from "../context/container.ts";
import type { Context } from "../context/context.ts";
import { INTAKE_PHASE } from "../context/lifecycles.ts";
import type { BeanTools } from "../context/tools.ts";
import { BOOLEAN } from "../environment/binding/read.ts";
import { managementServers } from "../server/listener.ts";
import { managementPort, serverPort } from "../server/port.ts";
import type { RequestScopes } from "../web/tokens.ts";
import { asPath } from "./access.ts";
import { keysUnder, type Management } from "./settings.ts";

/** Whether the endpoints are among the application's routes, on a port of their own, or not served at all. */
export function placementOf(context: Context, { server }: Management): "shared" | "apart" | "nowhere" {
  const { port } = server.port ? managementPort(context.environment.sources) : { port: undefined };
  if (port === -1) return "nowhere";
  if (port === 0 || server.address?.startsWith("unix:")) return "apart";
  if (port && port !== serverPort(context.environment.sources).port) return "apart";

  // On the application's port, these would leave open what they were set to shut.
  const keys = keysUnder(context, "management.server");
  const action = "Set management.server.port to another port than the application's, or remove this.";
  const tls = keysUnder(context, "management.server.ssl");
  const [tlsKey] = tls.read<boolean>("enabled", BOOLEAN) === false ? [] : tls.others([]);
  if (server.address) keys.refuse("address", "needs a management port", action);
  if (tlsKey) keys.fail(`${tlsKey} needs a management port`, action);
  if (server.basePath) {
    context.logger("vernal.actuator").warn(`${keys.describe("base-path")} has no effect without a management port`);
  }
  return "shared";
}

/** Serves the endpoints from before the application's port opens until after it has drained, so probes get answers. */
export function serveApart(
  endpoints: Hono,
  { context, management, scopes }: { context: Context; management: Management; scopes: RequestScopes | undefined },
  { onStart, onStop }: BeanTools,
): void {
  const log = context.logger("vernal.actuator");
  const app = new Hono();
  if (scopes) app.use(scopes.middleware); // The guard may use a request's beans.
  app.route(asPath(management.server.basePath) || "/", endpoints);
  app.notFound((c) => c.json({ status: 404, error: "Not Found", path: c.req.path }, 404));
  app.onError((error, c) => {
    if ("getResponse" in error) return error.getResponse();
    log.error(`${c.req.method} ${c.req.path} failed`, { error });
    return c.json({ status: 500, error: "Internal Server Error", path: c.req.path }, 500);
  });

  onStart(async () => {
    const [open] = extensionsOf(managementServers, containerOf(context).surroundings.sources);
    const close = await open?.(app.fetch);
    if (close) return onStop(close);
    const key = keysUnder(context, "management.server").describe("port");
    log.warn(`The endpoints are not served: ${key} keeps them from the routes, and this application opens no ports`);
  }, { phase: INTAKE_PHASE - 1 });
}
