import type { Application } from "../../application/run.ts";
import type { Awaitable } from "../../base/async.ts";
import type { ExecutionContext } from "../../base/wait-until.ts";
import { EventScope } from "../../context/event-scope.ts";
import { nodeForNeeds } from "../../context/loose-needs.ts";
import type { Needs, Supplied } from "../../context/needs.ts";
import { holdForBody, holdForStream } from "../../web/response-end.ts";
import type { Bindings } from "./bindings.ts";
import { isolateOf } from "./isolate.ts";
import { ownEndOf, socketClosing } from "./sockets.ts";

/** What {@linkcode invoke} takes. */
export interface InvokeOptions<N extends Needs> {
  /** The Worker's bindings: `this.env`. */
  readonly env: unknown;
  /** What keeps the event alive: `this.ctx`. */
  readonly ctx: ExecutionContext;
  /** The beans that the work is given. Those that are request-scoped are this call's own. */
  readonly needs?: N;
}

/**
 * Runs `work` as one event of a Worker's application, from any entry point: a Durable Object, an RPC method, a step of
 * a Workflow. Give it the same application as `worker`, and they share one context.
 *
 * @example
 * ```ts
 * import { application, bean } from "vernal";
 * import { invoke } from "vernal/workers";
 *
 * const greeter = bean({ name: "greeter", create: () => (name: string) => `Hello, ${name}` });
 * const hosted = application({ sources: [greeter] });
 *
 * // In a Durable Object, these are this.env and this.ctx.
 * const [env, ctx] = [{}, { waitUntil() {} }];
 * console.log(await invoke(hosted, { env, ctx, needs: { greeter } }, ({ greeter }) => greeter("room")));
 * ```
 */
export function invoke<T, N extends Needs = Record<never, never>>(
  application: Application,
  { env, ctx, needs }: InvokeOptions<N>,
  work: (needs: Supplied<N>) => Awaitable<T>,
): Promise<T> {
  return isolateOf(application).use(env as Bindings, ctx, async ({ container }) => {
    const node = await nodeForNeeds(container, "invoke()", needs ?? {});
    const scope = new EventScope(container, { ctx }, ctx);
    try {
      const result = await scope.attempt(async () => await work(await scope.resolve(node) as Supplied<N>));
      await scope.complete({ response: result instanceof Response ? result : undefined });
      return await holdForResult(result, scope, ctx) as T;
    } finally {
      await scope.release();
    }
  });
}

/** A stream, or a response with a body or a socket, may go on using the beans after it has been returned. */
function holdForResult(result: unknown, scope: EventScope, ctx: ExecutionContext): Awaitable<unknown> {
  if (result instanceof ReadableStream) return holdForStream(result, scope);
  if (!(result instanceof Response)) return result;
  // A socket that can hibernate tells the object of its messages and its closing, as events of their own.
  const hibernating = (ctx as { getWebSockets?(): unknown[] }).getWebSockets?.();
  const closing = hibernating?.includes(ownEndOf(result)) ? undefined : socketClosing(result);
  if (closing) scope.holdUntil(closing);
  return holdForBody(result, scope);
}
