import { type Awaitable, within } from "../base/async.ts";
import { messageOf } from "../base/errors.ts";
import type { Availability } from "../context/context.ts";
import { bean, type CommonOptions, type Definition } from "../context/definition.ts";
import type { Needs, Supplied, Token } from "../context/needs.ts";
import type { Logger } from "../logging/logger.ts";
import { redacted } from "./secrets.ts";

/** How one part of the application is doing. */
export interface Health {
  /** `DOWN` and `OUT_OF_SERVICE` make the endpoint answer 503. One of your own counts once `status.order` lists it. */
  readonly status: "DOWN" | "OUT_OF_SERVICE" | "UP" | "UNKNOWN" | (string & Record<never, never>);
  /** Shown only where details are switched on. */
  readonly details?: Readonly<Record<string, unknown>>;
}

/** What {@linkcode healthIndicator} takes. */
export interface HealthIndicatorOptions<N extends Needs> extends CommonOptions<N> {
  /** Returning nothing or true is `UP`. Returning false, throwing or running out of time is `DOWN`. */
  check(needs: Supplied<N>, tools: { signal: AbortSignal }): Awaitable<Health | boolean | void>;
}

export interface Indicator {
  readonly name: string;
  check(signal: AbortSignal): Awaitable<Health | boolean | void>;
}

export const INDICATOR: Token<Indicator> = { "~kind": "token", name: "vernal.healthIndicator" };

/**
 * Adds a component to the health endpoint.
 *
 * @example
 * ```ts
 * import { bean } from "vernal";
 * import { healthIndicator } from "vernal/actuator";
 *
 * const db = bean({ name: "db", create: () => ({ ping: () => Promise.resolve(true) }) });
 * export const dbHealth = healthIndicator({ name: "db", needs: { db }, check: ({ db }) => db.ping() });
 * ```
 */
export function healthIndicator<N extends Needs = Record<never, never>>(
  { name, check, ...options }: HealthIndicatorOptions<N>,
): Definition {
  return bean({
    ...options,
    name: `${name}HealthIndicator`,
    provides: INDICATOR,
    create: (needs): Indicator => ({ name, check: (signal) => check(needs, { signal }) }),
  });
}

export function availabilityIndicators(availability: Availability): Indicator[] {
  return [
    { name: "livenessState", check: () => availability.liveness === "correct" },
    {
      name: "readinessState",
      check: () => availability.readiness === "accepting-traffic" || { status: "OUT_OF_SERVICE" },
    },
  ];
}

/** Asks all indicators at once, each for at most `timeout` milliseconds. */
export function checkAll(
  indicators: readonly Indicator[],
  { timeout, log }: { timeout: number; log: Logger },
): Promise<[name: string, health: Health][]> {
  return Promise.all(indicators.map(async ({ name, check }): Promise<[string, Health]> => {
    const late = new AbortController();
    try {
      const answer = await within(timeout, check(late.signal), () => {
        late.abort();
        throw new Error(`No answer in ${timeout} ms`);
      });
      return [
        name,
        typeof answer === "object" && answer?.status ? answer : { status: answer === false ? "DOWN" : "UP" },
      ];
    } catch (error) {
      const message = redacted(messageOf(error));
      log.warn(`The health indicator ${name} failed: ${message}`);
      return [name, { status: "DOWN", details: { error: message } }];
    }
  }));
}
