/**
 * Checkpoint and restore: Node's startup snapshots, and a checkpoint on demand for any other mechanism.
 *
 * @module
 */
export { checkpoint } from "../checkpoint/checkpoint.ts";
export { snapshot } from "./snapshot.ts";
