import { initializer } from "../../application/extensions.ts";
import type { Application } from "../../application/run.ts";
import { sleep } from "../../base/async.ts";
import type { Container } from "../../context/container.ts";
import { type Hosted, startHosted } from "../../web/handler.ts";
import { areSame, type Bindings, optionsFor } from "./bindings.ts";
import type { ExecutionContext } from "./triggers.ts";

/** One start of the application, for one set of bindings. */
export interface Generation {
  readonly bindings: Bindings;
  readonly abort: AbortController;
  /** Known from the moment that there is one, so that a dead start can be rolled back. */
  container?: Container;
  hosted?: Hosted;
  failure?: { error: unknown };
  /** Rises for as long as the request that owns the start is alive. */
  heartbeat: number;
  /** How many invocations are using it. */
  users: number;
}

const BEAT = 10;
/** A start is taken for dead when a waiter has looked this often, in a row, and found no new heartbeat. */
const MISSED_BEATS = 100;

/**
 * Starts the application once for an isolate. On Workers a promise dies with the request that made it, and takes along
 * whoever awaits it. So no promise is shared: the owner of a start keeps it alive with `waitUntil`, and the others
 * watch for its result on timers of their own.
 */
export class Isolate {
  readonly #application: Application;
  #current: Generation | undefined;

  constructor(application: Application) {
    this.#application = application;
  }

  /** Runs `work` with the application, which stays open until that is done. */
  async use<T>(
    bindings: Bindings,
    executionContext: ExecutionContext,
    work: (hosted: Hosted) => T,
  ): Promise<Awaited<T>> {
    const generation = await this.#started(bindings, executionContext);
    const hosted = generation.hosted!;
    const { busy } = hosted.context["~container"].scope;
    const earlier = new Set(busy);
    generation.users++;
    const result = Promise.resolve(hosted).then(work);
    // Other requests may come to wait for a lazy bean that this one has begun, so it must outlive its client.
    executionContext.waitUntil(
      result.catch(() => {}).then(async () => {
        for (const work of [...busy]) while (busy.has(work) && !earlier.has(work)) await sleep(BEAT);
        if (!--generation.users && generation !== this.#current) await hosted.context.close();
      }),
    );
    return await result;
  }

  async #started(bindings: Bindings, executionContext: ExecutionContext): Promise<Generation> {
    for (;;) {
      const generation = this.#current;
      if (!generation) return await this.#start(bindings, executionContext);
      if (!generation.hosted) await this.#watch(generation, executionContext);
      else if (areSame(generation.bindings, bindings)) return generation;
      else {
        this.#current = undefined;
        if (!generation.users) executionContext.waitUntil(generation.hosted.context.close());
      }
    }
  }

  #start(bindings: Bindings, executionContext: ExecutionContext): Promise<Generation> {
    const generation: Generation = this.#current = { bindings, abort: new AbortController(), heartbeat: 0, users: 0 };
    const pulse = setInterval(() => generation.heartbeat++, BEAT);
    const remember = initializer((context) => generation.container = context["~container"]);
    const start = async () => {
      try {
        const { env, sources = [] } = optionsFor(bindings);
        generation.hosted = await startHosted(this.#application, {
          env,
          sources: [sources, remember],
          signal: generation.abort.signal,
        });
        return generation;
      } catch (error) {
        generation.failure = { error };
        if (this.#current === generation) this.#current = undefined;
        throw new StartFailed("The application could not start", { cause: error });
      } finally {
        clearInterval(pulse);
      }
    };
    const started = start();
    // Background beans are part of the start, though nobody waits for them.
    executionContext.waitUntil(started.then(() => generation.container!.scope.idle(), () => {}));
    return started;
  }

  /** Returns when a start has finished or died. If it failed, so do those who waited: the next request tries again. */
  async #watch(generation: Generation, executionContext: ExecutionContext): Promise<void> {
    for (let missed = 0; !generation.hosted && this.#current === generation;) {
      const { heartbeat } = generation;
      await sleep(BEAT);
      missed = heartbeat === generation.heartbeat ? missed + 1 : 0;
      if (missed < MISSED_BEATS || this.#current !== generation || generation.hosted) continue;
      this.#current = undefined;
      generation.abort.abort();
      // The dead start's own failure handling waits on its promises, and so may never run.
      const { container } = generation;
      if (container) executionContext.waitUntil(container.rollBack(0).then(() => container.run.release()));
    }
    if (generation.failure && !generation.abort.signal.aborted) {
      throw new StartFailed("The application could not start", { cause: generation.failure.error });
    }
  }
}

/** The start failed, and has been reported. */
export class StartFailed extends Error {}
