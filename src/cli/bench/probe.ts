import type { Container } from "../../context/container.ts";
import type { Context } from "../../context/context.ts";
import type { Definition } from "../../context/definition.ts";
import type { DenoGlobal } from "../../host/globals.ts";

export interface ProbeOptions {
  /** Starts each line that the probe prints. */
  readonly marker: string;
  /** The entry's URL, if the probe is to import it and call its exported handler. */
  readonly handler?: string;
  readonly path: string;
  /** Whether to note which beans are used. That slows them, so such a run is not timed. */
  readonly tracksUse: boolean;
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

type Answer = Partial<Response> & { statusCode: number };

/**
 * Runs inside the measured process, before the application. It is sent there as its own source text, so it refers to
 * nothing outside itself, and loads nothing that the application would otherwise have paid for.
 */
export async function probe(
  { marker, handler, path, tracksUse }: ProbeOptions,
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
  let container = undefined as Container | undefined;
  let readyAt = 0;
  let importedAt = undefined as number | undefined;

  const track = (value: unknown, { name, provides }: Definition) => {
    const isOwn = [{ name }, provides ?? []].flat().some(({ name }) => name.startsWith("vernal."));
    if (isOwn || Object(value) !== value) return undefined;
    untouched.add(name);
    return new Proxy(value as () => unknown, {
      apply: (target, self, args) => (untouched.delete(name), Reflect.apply(target, self, args)),
      ownKeys: (target) => (untouched.delete(name), Reflect.ownKeys(target)),
      get(target, key) {
        if (key !== "then") untouched.delete(name);
        const member = Reflect.get(target, key);
        return typeof member === "function" && !Object.hasOwn(target, key) ? member.bind(target) : member;
      },
    });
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
    }));
    print({ probeAt, importedAt, runAt, readyAt, memory, steps, beans } satisfies Probed);
  };

  Reflect.set(globalThis, Symbol.for("vernal.probe"), [
    { "~kind": "runListener", value: { ready: onReady } },
    tracksUse ? { "~kind": "beanProcessor", value: track } : [],
  ]);
  if (deno) deno.addSignalListener("SIGUSR2", report);
  else node().on("SIGUSR2", report);

  const probeAt = now();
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
