/**
 * Hands the steps of a start to other tools.
 *
 * @module
 */
import { listener } from "../application/listeners.ts";
import type { Source } from "../base/source.ts";
import { containerOf } from "../context/container.ts";
import type { Context } from "../context/context.ts";
import type { Step } from "../startup/timeline.ts";

/**
 * Records each step as a `performance.measure` entry named `vernal:<step>`, once the application is ready.
 *
 * @example
 * ```ts
 * import { run } from "vernal";
 * import { performanceMeasures } from "vernal/telemetry";
 *
 * await using context = await run({ sources: [performanceMeasures()] });
 * console.log(performance.getEntriesByName("vernal:refresh")[0].duration);
 * ```
 */
export function performanceMeasures(): Source {
  return listener("ready", ({ context }) => {
    const { timeline } = containerOf(context).surroundings;
    const origin = performance.now() - (timeline.now() - timeline.origin);
    for (const { name, start, duration, tags } of finishedSteps(context)) {
      performance.measure(`vernal:${name}`, { start: Math.max(0, origin + start), duration, detail: tags });
    }
  });
}

/** As much of `@opentelemetry/api` as is used. Vernal does not import the package. */
export interface OpenTelemetryOptions<Span, SpanContext> {
  /** The tracer that gets the spans. */
  readonly tracer: {
    startSpan(
      name: string,
      options: { startTime: number; attributes: Record<string, string | number | boolean> },
      context?: SpanContext,
    ): Span;
  };
  /** Makes a span the parent of others: `(span) => trace.setSpan(context.active(), span)`. Without it, spans are flat. */
  parentOf?(span: Span): SpanContext;
}

/**
 * Sends the start to an OpenTelemetry tracer once the application is ready: one span for it, and one for each step.
 *
 * @example
 * ```ts
 * import { context, trace } from "@opentelemetry/api";
 * import { openTelemetry } from "vernal/telemetry";
 *
 * export const spans = openTelemetry({
 *   tracer: trace.getTracer("shop"),
 *   parentOf: (span) => trace.setSpan(context.active(), span),
 * });
 * ```
 */
export function openTelemetry<Span extends { end(time?: number): void }, SpanContext>(
  { tracer, parentOf }: OpenTelemetryOptions<Span, SpanContext>,
): Source {
  return listener("ready", ({ context }) => {
    const { startTime, kind, timeToReady = 0 } = context.startup;
    const root = tracer.startSpan("vernal.start", {
      startTime,
      attributes: { "vernal.kind": kind, "vernal.name": context.name },
    });
    const spans = new Map<Step | undefined, Span>();
    for (const step of finishedSteps(context)) {
      const options = { startTime: startTime + step.start, attributes: { ...step.tags } };
      const span = tracer.startSpan(step.name, options, parentOf?.(spans.get(step.parent) ?? root));
      span.end(options.startTime + step.duration!);
      spans.set(step, span);
    }
    root.end(startTime + timeToReady);
  });
}

function finishedSteps({ startup }: Context): Step[] {
  return startup.steps.filter(({ duration }) => duration !== undefined);
}
