/**
 * Starts an application for a test: isolated from the process, with stand-ins for beans, and with no port.
 *
 * @module
 */
export { standIn } from "./stand-in.ts";
export { type TestApplication, testApplication } from "./test-application.ts";
