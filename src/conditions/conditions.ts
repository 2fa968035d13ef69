import type { Awaitable } from "../base/async.ts";
import { quote } from "../base/errors.ts";
import type { Condition, ConditionContext, Outcome } from "../context/condition.ts";
import type { Target } from "../context/needs.ts";
import type { CloudPlatform } from "../environment/cloud-platform.ts";
import { toBoolean } from "../environment/binding/conversion.ts";
import type { WebType } from "../environment/deployment.ts";
import { acceptedProfiles } from "../environment/environment.ts";
import { matchesProfiles } from "../environment/profiles.ts";
import type { Runtime } from "../host/runtime.ts";
import { DECIDER } from "./decide.ts";

/**
 * Makes a condition of your own.
 *
 * @example
 * ```ts
 * import { condition } from "vernal";
 *
 * const inEurope = condition("inEurope", ({ environment }) => !!environment.get("region")?.startsWith("eu-"));
 * ```
 */
export function condition(name: string, test: (context: ConditionContext) => Awaitable<boolean | Outcome>): Condition {
  return {
    name,
    "~carries": DECIDER,
    async test(context) {
      const answer = await test(context);
      return typeof answer === "object" ? answer : { matched: !!answer, message: `it is ${!!answer}` };
    },
  };
}

/**
 * Holds if any of the profile expressions does.
 *
 * @example
 * ```ts
 * import { bean, onProfile } from "vernal";
 *
 * const fakeMail = bean({ name: "fakeMail", when: onProfile("dev & !smtp"), create: () => console.log });
 * ```
 */
export function onProfile(...expressions: string[]): Condition {
  return condition(`onProfile(${expressions.join(", ")})`, ({ environment }) => {
    const accepted = acceptedProfiles(environment);
    const matched = expressions.map((text) => matchesProfiles(text, accepted, "onProfile")).includes(true);
    return { matched, message: `the profiles are [${accepted.join(", ")}]` };
  });
}

/** What {@linkcode onProperty} looks for. */
export interface OnPropertyOptions {
  /** The value to have, in any letter case. By default, anything but false. */
  readonly value?: string | number | boolean;
  /** Whether it also holds when the key is not set. */
  readonly matchIfMissing?: boolean;
}

/**
 * Holds if a key is set and is not false, or if it has a given value.
 *
 * @example
 * ```ts
 * import { onProperty } from "vernal";
 *
 * const inMemory = onProperty("cache.type", { value: "memory", matchIfMissing: true });
 * ```
 */
export function onProperty(key: string, { value, matchIfMissing = false }: OnPropertyOptions = {}): Condition {
  return condition(`onProperty(${key}${value === undefined ? "" : `=${value}`})`, ({ environment }) => {
    const text = environment.get(key)?.trim().toLowerCase();
    if (text === undefined) return { matched: matchIfMissing, message: `${quote(key)} is not set` };
    const matched = hasValue(text, value);
    return {
      matched,
      message: `${quote(key)} ${matched ? "is set" : "has another value"} (${environment.origin(key)})`,
    };
  });
}

/** A key that is set to nothing, as by `--debug`, counts as true. */
function hasValue(text: string, wanted: OnPropertyOptions["value"]): boolean {
  if (wanted === undefined) return toBoolean(text) !== false;
  if (typeof wanted === "boolean") return (text === "" || toBoolean(text)) === wanted;
  return text === `${wanted}`.toLowerCase();
}

/**
 * Holds if a bean is registered already. Unconditional beans are registered first, and auto-configurations last.
 *
 * @example
 * ```ts
 * import { onBean, token } from "vernal";
 *
 * const withCache = onBean(token("cache"));
 * ```
 */
export function onBean(target: Target): Condition {
  return beanCondition("onBean", target, true);
}

/**
 * Holds if no such bean is registered so far, which lets a default give way to the application's own.
 *
 * @example
 * ```ts
 * import { bean, onMissingBean, token } from "vernal";
 *
 * const cache = token<Map<string, string>>("cache");
 * const fallback = bean({ name: "memory", provides: cache, when: onMissingBean(cache), create: () => new Map() });
 * ```
 */
export function onMissingBean(target: Target): Condition {
  return beanCondition("onMissingBean", target, false);
}

function beanCondition(name: string, target: Target, wanted: boolean): Condition {
  return condition(`${name}(${target.name})`, (context) => {
    const found = context.beans(target).map(quote).join(", ");
    return { matched: !!found === wanted, message: `found ${found || "no such bean"}` };
  });
}

/**
 * Holds on any of these runtimes.
 *
 * @example
 * ```ts
 * import { onRuntime } from "vernal";
 *
 * const hasFiles = onRuntime("deno", "bun", "node");
 * ```
 */
export function onRuntime(...runtimes: Runtime[]): Condition {
  return oneOf("onRuntime", "runtime", runtimes);
}

/**
 * Holds on any of these cloud platforms.
 *
 * @example
 * ```ts
 * import { onCloudPlatform } from "vernal";
 *
 * const inCluster = onCloudPlatform("kubernetes", "nomad");
 * ```
 */
export function onCloudPlatform(...platforms: CloudPlatform[]): Condition {
  return oneOf("onCloudPlatform", "cloudPlatform", platforms);
}

/**
 * Holds if the application has any of these web types.
 *
 * @example
 * ```ts
 * import { onWebType } from "vernal";
 *
 * const servesHttp = onWebType("server", "handler");
 * ```
 */
export function onWebType(...types: WebType[]): Condition {
  return oneOf("onWebType", "webType", types);
}

function oneOf(name: string, fact: "runtime" | "cloudPlatform" | "webType", wanted: string[]): Condition {
  return condition(`${name}(${wanted.join(", ")})`, ({ [fact]: actual }) => ({
    matched: wanted.includes(actual),
    message: `it is ${actual}`,
  }));
}

/**
 * Holds if a package is installed. With a manifest, that is settled at build time.
 *
 * @example
 * ```ts
 * import { onPackage } from "vernal";
 *
 * const withPostgres = onPackage("pg");
 * ```
 */
export function onPackage(name: string): Condition {
  return condition(`onPackage(${name})`, (context) => {
    const matched = context.isInstalled(name);
    return { matched, message: `it is ${matched ? "" : "not "}installed` };
  });
}

/**
 * Holds if all of the conditions do. It stops at the first that does not.
 *
 * @example
 * ```ts
 * import { and, onProfile, onProperty } from "vernal";
 *
 * const audited = and(onProfile("prod"), onProperty("audit.enabled"));
 * ```
 */
export function and(...conditions: Condition[]): Condition {
  return combine("and", conditions, false);
}

/**
 * Holds if any of the conditions does. It stops at the first that does.
 *
 * @example
 * ```ts
 * import { onProfile, onProperty, or } from "vernal";
 *
 * const verbose = or(onProfile("dev"), onProperty("verbose"));
 * ```
 */
export function or(...conditions: Condition[]): Condition {
  return combine("or", conditions, true);
}

/**
 * Holds if the condition does not.
 *
 * @example
 * ```ts
 * import { not, onRuntime } from "vernal";
 *
 * const offTheEdge = not(onRuntime("workerd"));
 * ```
 */
export function not(inner: Condition): Condition {
  return condition(`not(${inner.name})`, async (context) => {
    const { matched, message } = await inner.test(context);
    return { matched: !matched, message };
  });
}

function combine(name: string, conditions: Condition[], decisive: boolean): Condition {
  return condition(`${name}(${conditions.map(({ name }) => name).join(", ")})`, async (context) => {
    const messages: string[] = [];
    for (const part of conditions) {
      const { matched, message } = await part.test(context);
      if (matched === decisive) return { matched, message: `${part.name}: ${message}` };
      messages.push(message);
    }
    return { matched: !decisive, message: messages.join("; ") };
  });
}
