import type { Carrier } from "../../base/extension.ts";
import type { Container } from "../../context/container.ts";
import type { Context } from "../../context/context.ts";
import type { Definition } from "../../context/definition.ts";
import type { Wrapping } from "../../context/factory.ts";
import type { DenoGlobal } from "../../host/globals.ts";

export interface ProbeOptions {
  /** Starts each line that the probe prints. */
  readonly marker: string;
  /** The entry's URL, if the probe is to import it and call its exported handler. */
  readonly handler?: string;
  readonly path: string;
  /** Whether to note which beans are used. That slows them, so such a run is not timed. */
  readonly tracksUse?: boolean;
  /** Whether a profiler is on. The process then exits once it has reported, which writes the profile. */
  readonly profiles?: boolean;
  /** The URLs of modules to import one by one before the entry. */
  readonly rehearsal?: readonly string[];
}

/** One step of a measured start, timed from the start of the run. */
export interface ProbedStep {
  readonly name: string;
  readonly kind: string;
  /** The index of the step around it, or -1. */
  readonly parent: number;
  readonly start: number;
  readonly duration: number;
  readonly isAsync: boolean;
}

export interface ProbedBean {
  readonly name: string;
  readonly needs: readonly string[];
  readonly isListed: boolean;
  readonly isUnused: boolean;
  /** Whether the first request left it alone, though the start may have used it. */
  readonly isIdle: boolean;
  /** Set on routes that are not lazy. */
  readonly paths?: readonly string[];
}

/** What a measured process reports. Moments are in milliseconds since 1970. */
export interface Probed {
  readonly probeAt: number;
  readonly importedAt?: number;
  readonly runAt: number;
  readonly readyAt: number;
  readonly memory: number;
  readonly steps: readonly ProbedStep[];
  readonly beans: readonly ProbedBean[];
  readonly rehearsal: readonly { start: number; compiledAt?: number; end?: number }[];
  readonly endedAt: number;
}

/** Printed when there is something for the parent to do. A handler has been called already, and gives its answer. */
export interface ProbeReady {
  readonly port?: string;
  readonly answer?: { readonly status: number; readonly at: number };
}

/** What an entry may export. */
interface Entry {
  default?: { start?(): unknown; fetch?(request: Request, env: object, context: object): Promise<Answer> };
  handler?(event: object, context: object): Promise<Answer>;
}

type Route = { path: string; handler(...args: unknown[]): unknown };

type Answer = Partial<Response> & { statusCode: number };

/**
 * Runs inside the measured process, before the application. It is sent there as its own source text, so it refers to
 * nothing outside itself, and loads nothing that the application would otherwise have paid for.
 */
export async function probe(
  { marker, handler, path, tracksUse, profiles, rehearsal: units = [] }: ProbeOptions,
  load: (url: string) => Promise<Entry>,
): Promise<void> {
  const { Deno: deno } = globalThis as { Deno?: DenoGlobal & { memoryUsage(): { rss: number } } };
  const node = () => Reflect.get(globalThis, "process") as NodeJS.Process;
  const now = () => performance.timeOrigin + performance.now();
  const print = (message: object) => {
    const line = `\n${marker}${JSON.stringify(message)}\n`;
    // Node's console takes milliseconds to load, which would be charged to the first request.
    if (!deno && !node().versions.bun && line.length < 1000) node().getBuiltinModule("node:fs").writeSync(1, line);
    else console.log(line);
  };
  const untouched = new Set<string>();
  const idle = new Set<string>();
  const paths = new Map<string, string[]>();
  const rehearsal: Probed["rehearsal"][number][] = [];
  let container = undefined as Container | undefined;
  let readyAt = 0;
  let importedAt = undefined as number | undefined;

  const touch = (name: string) => (untouched.delete(name), readyAt && idle.delete(name));
  const trackRoutes = (name: string, { routes }: { routes: Route[] }) => {
    if (routes.some(({ handler }) => "~group" in handler)) return;
    idle.add(name);
    paths.set(name, routes.map(({ path }) => path));
    for (const route of routes) {
      route.handler = new Proxy(route.handler, { apply: (...call) => (touch(name), Reflect.apply(...call)) });
    }
  };
  const track = (value: unknown, { name, provides }: Definition) => {
    const own = [{ name }, provides ?? []].flat().map(({ name }) => name).filter((name) => name.startsWith("vernal."));
    if (`${own}` === "vernal.routes") trackRoutes(name, value as { routes: Route[] });
    if (own.length || Object(value) !== value) return undefined;
    untouched.add(name);
    idle.add(name);
    return new Proxy(value as () => unknown, {
      apply: (target, self, args) => (touch(name), Reflect.apply(target, self, args)),
      construct: (target, args, like) => (touch(name), Reflect.construct(target, args, like)),
      ownKeys: (target) => (touch(name), Reflect.ownKeys(target)),
      get(target, key) {
        if (key !== "then") touch(name);
        const member = Reflect.get(target, key);
        return typeof member === "function" && !Object.hasOwn(target, key) ? member.bind(target) : member;
      },
    });
  };
  // A bundle has the code that calls bean processors only if it has one of its own, so `track` comes with a stand-in.
  const wrap = (sources: readonly Carrier[]): Wrapping => {
    const carried = sources.map((source) => source["~carries"]);
    const real = carried.find((each) => each?.point.kind === "wrapping" && each.value !== wrap)?.value;
    if (real) return (real as typeof wrap)(sources);
    return {
      intercepted: (definition) => definition,
      process(instance) {
        instance.value = track(instance.value, instance.node.definition) ?? instance.value;
      },
    };
  };
  const onReady = ({ context }: { context: Context }) => {
    if (readyAt) return;
    container = context["~container"] as Container;
    readyAt = now();
    if (!handler) announce();
  };
  const announce = (answer?: ProbeReady["answer"]) => {
    const port = container?.surroundings.environment.get("local.server.port");
    if (!port) setInterval(() => {}, 1000); // With no server to keep it, the process must still be there to report.
    print({ port, answer } satisfies ProbeReady);
  };
  const report = () => {
    const { surroundings: { timeline }, scope, root } = container!;
    const indexes = new Map(timeline.steps.map((step, index) => [step, index]));
    const runAt = now() - (timeline.now() - timeline.origin);
    const memory = deno ? deno.memoryUsage().rss : node().memoryUsage().rss;
    const steps = timeline.steps.map(({ name, tags, parent, start, duration }) => ({
      name,
      kind: `${tags.kind ?? "step"}`,
      parent: indexes.get(parent!) ?? -1,
      start,
      duration: duration ?? Math.max(0, readyAt - runAt - start),
      isAsync: !!tags.async,
    }));
    const singletons = [...scope.open].filter(({ node }) => node.definition.scope !== "prototype");
    const beans = singletons.map(({ node, hooks }) => ({
      name: node.name,
      needs: node.wiring!.prerequisites.map(({ name }) => name),
      isListed: root.listed.has(node),
      isUnused: untouched.has(node.name) && !hooks?.startsByItself,
      isIdle: idle.has(node.name) && !hooks?.startsByItself,
      paths: paths.get(node.name),
    }));
    const endedAt = profiles ? vernalClock() : now();
    print({ probeAt, importedAt, runAt, readyAt, memory, steps, beans, rehearsal, endedAt } satisfies Probed);
    if (profiles) deno ? deno.exit(0) : node().stdout.write("", () => node().exit(0));
  };
  /** Spins for long enough to be seen in the profile, whose clock is set by it. */
  function vernalClock(): number {
    const end = now() + 20;
    while (now() < end);
    return now();
  }

  Reflect.set(globalThis, Symbol.for("vernal.probe"), [
    { "~kind": "runListener", value: { ready: onReady } },
    tracksUse
      ? { "~kind": "beanProcessor", value: track, "~carries": { point: { kind: "wrapping" }, value: wrap } }
      : [],
  ]);
  if (deno) deno.addSignalListener("SIGUSR2", report);
  else node().on("SIGUSR2", report);

  const probeAt = now();
  for (const url of units) {
    const span = rehearsal[rehearsal.push({ start: now() }) - 1];
    Reflect.set(globalThis, Symbol.for("vernal.mark"), () => span.compiledAt = now());
    await load(url).catch(() => {}); // What cannot be found from here is charged to the module that imports it.
    span.end = now();
  }
  if (!handler) return;

  const entry = await load(handler);
  importedAt = now();
  await entry.default?.start?.();
  const [rawPath, rawQueryString = ""] = path.split("?");
  const response = entry.default?.fetch
    ? await entry.default.fetch(new Request(`http://localhost${path}`), {}, { waitUntil() {} })
    : await entry.handler?.({ rawPath, rawQueryString, requestContext: { http: { method: "GET" } } }, {});
  await response?.arrayBuffer?.();
  announce(response && { status: response.status ?? response.statusCode, at: now() });
}
