import type { Hono } from "hono";
import { type Logging, THRESHOLDS } from "../logging/logger.ts";

/** Mounts the endpoint that reads log levels and, if it `mayWrite`, sets them. */
export function mountLoggers(app: Hono, logging: Logging, mayWrite: boolean): void {
  const levels = THRESHOLDS.map((level) => level.toUpperCase()).reverse();
  const describe = (name: string) => ({
    configuredLevel: logging.thresholds.get(name.toLowerCase())?.toUpperCase(),
    effectiveLevel: logging.threshold(name).toUpperCase(),
  });
  app.get("/", (c) => {
    const names = [
      "ROOT",
      ...[...new Set([...logging.names, ...logging.thresholds.keys()])].filter((name) => name !== "root").sort(),
    ];
    return c.json({ levels, loggers: Object.fromEntries(names.map((name) => [name, describe(name)])), groups: {} });
  });
  app.get("/:name", (c) => c.json(describe(c.req.param("name"))));
  app.post("/:name", async (c) => {
    if (!mayWrite) return c.body(null, 405, { allow: "GET" });
    // A browser cannot send this content type to another site unasked.
    if (!/^application\/[^;]*json/i.test(c.req.header("content-type") ?? "")) return c.body(null, 415);
    const name = c.req.param("name").toLowerCase();
    const body = await c.req.json<{ configuredLevel?: unknown } | null>().catch(() => undefined);
    const wanted = body?.configuredLevel ?? undefined;
    const level = THRESHOLDS.find((level) => level === `${wanted}`.toLowerCase());
    if (!body || (wanted !== undefined && !level)) {
      return c.json({ status: 400, error: `configuredLevel must be null or one of ${levels.join(", ")}` }, 400);
    }
    if (level || name === "root") logging.thresholds.set(name, level ?? "info");
    else logging.thresholds.delete(name);
    return c.body(null, 204);
  });
}
