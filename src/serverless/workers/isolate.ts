import { initializer } from "../../application/extensions.ts";
import type { Application } from "../../application/run.ts";
import { type Awaitable, ignore, sleep } from "../../base/async.ts";
import { extension } from "../../base/extension.ts";
import { type ExecutionContext, keepAlive, ownWaitUntil } from "../../base/wait-until.ts";
import { type Container, containerOf } from "../../context/container.ts";
import { socketWatchers } from "../../server/listener.ts";
import { type Hosted, startHosted } from "../../web/hosted.ts";
import { areSame, type Bindings, optionsFor } from "./bindings.ts";
import { notePairs, socketClosing } from "./sockets.ts";

/** One start of the application, for one set of bindings. */
interface Generation {
  readonly bindings: Bindings;
  readonly abort: AbortController;
  /** Known from the moment that there is one, so that a dead start can be rolled back. */
  container?: Container;
  hosted?: Hosted;
  failure?: { error: unknown };
  /** Rises for as long as the request that owns the start is alive. */
  heartbeat: number;
  /** How many handlers, and pieces of work that they passed to `waitUntil`, are using it. */
  users: number;
}

const BEAT = 10;
/** A start is taken for dead when a waiter has looked this often, in a row, and found no new heartbeat. */
const MISSED_BEATS = 100;

const isolates = new WeakMap<Application, Isolate>();

/** Every entry point that is given one application shares one context. */
export function isolateOf(application: Application): Isolate {
  if (!isolates.has(application)) isolates.set(application, new Isolate(application));
  return isolates.get(application)!;
}

/**
 * Starts the application once for an isolate. On Workers a promise dies with the request that made it, and takes along
 * whoever awaits it. So no promise is shared: the owner of a start keeps it alive with `waitUntil`, and the others
 * watch for its result on timers of their own.
 */
export class Isolate {
  readonly #application: Application;
  #current: Generation | undefined;
  /** Those made from earlier bindings that something is still using. */
  readonly #outdated = new Set<Generation>();

  constructor(application: Application) {
    this.#application = application;
  }

  /** Runs `work` with the application, which stays open until that and its `waitUntil` work are done. */
  async use<T>(bindings: Bindings, host: ExecutionContext, work: (hosted: Hosted) => Awaitable<T>): Promise<T> {
    const generation = await this.#started(bindings, host);
    ownWaitUntil(host, (work) => this.#useUntil(generation, work));
    const result = Promise.resolve(generation.hosted!).then(work);
    keepAlive(host, this.#useUntil(generation, result));
    return await result;
  }

  async #useUntil(generation: Generation, end: Promise<unknown>): Promise<void> {
    const { busy } = generation.hosted!.container.scope;
    const earlier = new Set(busy);
    generation.users++;
    await end.catch(ignore);
    // Other requests may come to wait for a lazy bean that this one has begun, so it must outlive its client.
    const begunMeanwhile = [...busy].filter((work) => !earlier.has(work));
    while (begunMeanwhile.some((work) => busy.has(work))) await sleep(BEAT);
    generation.users--;
    await this.#closeUnused();
  }

  async #started(bindings: Bindings, host: ExecutionContext): Promise<Generation> {
    for (;;) {
      const generation = this.#current;
      if (!generation) return await this.#start(bindings, host);
      if (!generation.hosted) await this.#watch(generation, host);
      else if (areSame(generation.bindings, bindings) && !generation.hosted.isClosed) return generation;
      else {
        this.#current = undefined;
        this.#outdated.add(generation);
        keepAlive(host, this.#closeUnused());
      }
    }
  }

  /** One that only a long body or a socket is keeping open is closed by the first event after that ends. */
  async #closeUnused(): Promise<void> {
    for (const generation of this.#outdated) {
      const { container } = generation.hosted!;
      if (generation.users || container.openEvents.size) continue;
      this.#outdated.delete(generation);
      await container.context.close();
    }
  }

  #start(bindings: Bindings, host: ExecutionContext): Promise<Generation> {
    const generation: Generation = { bindings, abort: new AbortController(), heartbeat: 0, users: 0 };
    this.#current = generation;
    notePairs();
    const pulse = setInterval(() => generation.heartbeat++, BEAT);
    const remember = initializer((context) => generation.container = containerOf(context));
    const start = async () => {
      try {
        const { env, sources = [] } = optionsFor(bindings);
        generation.hosted = await startHosted(this.#application, {
          env,
          sources: [sources, remember, extension(socketWatchers, socketClosing)],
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
    keepAlive(host, started.then(({ hosted }) => hosted!.container.scope.idle(), ignore));
    return started;
  }

  /** Returns when a start has finished or died. If it failed, so do those who waited: the next request tries again. */
  async #watch(generation: Generation, host: ExecutionContext): Promise<void> {
    for (let missed = 0; !generation.hosted && this.#current === generation;) {
      const { heartbeat } = generation;
      await sleep(BEAT);
      missed = heartbeat === generation.heartbeat ? missed + 1 : 0;
      if (missed < MISSED_BEATS || this.#current !== generation || generation.hosted) continue;
      this.#current = undefined;
      generation.abort.abort();
      // The dead start's own failure handling waits on its promises, and so may never run.
      const { container } = generation;
      if (container) keepAlive(host, container.scope.close(0).then(() => container.surroundings.release()));
    }
    if (generation.failure && !generation.abort.signal.aborted) {
      throw new StartFailed("The application could not start", { cause: generation.failure.error });
    }
  }
}

/** The start failed, and has been reported. */
export class StartFailed extends Error {}
