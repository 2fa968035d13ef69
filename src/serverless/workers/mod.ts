/**
 * Runs an application on Cloudflare Workers.
 *
 * @module
 */
export { binding } from "./bindings.ts";
export { queue, type QueueBatch, scheduled, type ScheduledEvent } from "./triggers.ts";
export { type Worker, worker } from "./worker.ts";
