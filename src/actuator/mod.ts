/**
 * Spring Boot's actuator endpoints: health, probes and a view into the running application.
 *
 * @module
 */
export { actuator } from "./actuator.ts";
export { type Health, healthIndicator } from "./health.ts";
