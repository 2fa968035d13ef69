// From the keys under `server` or `management.server` to what a runtime is asked for.
import type { Services } from "../application/services.ts";
import { BOOLEAN, MILLISECONDS } from "../environment/binding/read.ts";
import { hasBelow } from "../environment/lookup.ts";
import { absoluteFrom, readBytes } from "../host/files.ts";
import { globals } from "../host/globals.ts";
import type { ListenOptions, Tls } from "./listener.ts";
import { Section } from "./section.ts";

/** Vernal's key, then those of Spring Boot's servers that mean the same. */
const KEEP_ALIVE_KEYS = ["keep-alive-timeout", "tomcat.keep-alive-timeout", "netty.idle-timeout"];
const LONGEST_TIMEOUT_ON_BUN = 255_000;
const LARGEST_PEM = 1_048_576;

export async function listenOptions(services: Services, prefix: string): Promise<Omit<ListenOptions, "port">> {
  const { environment: { sources }, host: { runtime }, log } = services;
  const [own, server] = [new Section(sources, prefix), new Section(sources, "server")];
  const address = own.read("address")?.trim() || undefined;
  const path = address?.startsWith("unix:") ? address.slice("unix:".length) : undefined;
  if (path === "") own.refuse("address", "names no socket", "Give its path, as in unix:/run/shop.sock.");
  const tls = await tlsOf(services, prefix);
  if (path && tls && runtime === "deno") {
    own.refuse("address", "is a Unix socket, on which Deno cannot serve TLS", `Set ${prefix}.ssl.enabled to false.`);
  }
  const http2 = server.read<boolean>("http2.enabled", BOOLEAN);
  if (http2 === false && runtime === "deno") {
    log.warn(`${server.describe("http2.enabled")} has no effect: Deno always offers HTTP/2`);
  }
  const place = path ? { path: absoluteFrom(services.options.cwd)(path) } : { hostname: address };
  return { ...place, tls, http2, keepAliveTimeout: keepAliveTimeoutOf(server, services) };
}

/** As in Spring Boot, the management port has the server's TLS unless it has keys of its own. */
async function tlsOf(services: Services, prefix: string): Promise<Tls | undefined> {
  const { environment: { sources }, host: { runtime }, options } = services;
  for (const section of new Set([`${prefix}.ssl`, "server.ssl"])) {
    if (!hasBelow(sources, section)) continue;
    const { isConfigured, readTls } = await import("./lazy/tls.ts");
    const keys = new Section(sources, section);
    const textOf = (path: string) => new TextDecoder().decode(readBytes(absoluteFrom(options.cwd)(path), LARGEST_PEM));
    if (isConfigured(keys)) return readTls(keys, { runtime, textOf, process: globals.process });
  }
}

function keepAliveTimeoutOf(server: Section, { host: { runtime }, log }: Services): number | undefined {
  for (const key of KEEP_ALIVE_KEYS) {
    const timeout = server.read<number>(key, MILLISECONDS);
    if (timeout === undefined) continue;
    if (timeout <= 0) return 0;
    if (runtime === "node" || (runtime === "bun" && timeout <= LONGEST_TIMEOUT_ON_BUN)) return Math.ceil(timeout);
    const limit = runtime === "bun" ? "Bun has no limit above 255 s" : "Deno has no such limit";
    log.warn(`${server.describe(key)} has no effect: ${limit}, and keeps idle connections open`);
    return 0;
  }
}
