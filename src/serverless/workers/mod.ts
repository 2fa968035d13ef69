/**
 * Runs an application on Cloudflare Workers.
 *
 * @module
 */
export { binding } from "./bindings.ts";
export type { EmailMessage, QueueBatch, ScheduledEvent } from "./events.ts";
export { invoke } from "./invoke.ts";
export { email, queue, scheduled } from "./triggers.ts";
export { type Worker, worker } from "./worker.ts";
