/**
 * Hands the steps of a start to other tools. Users import this path by URL, so it stays; the code is in `telemetry/`.
 *
 * @module
 */
export { openTelemetry, type OpenTelemetryOptions, performanceMeasures } from "../telemetry/mod.ts";
