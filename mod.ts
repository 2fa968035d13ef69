/**
 * Spring Boot's start-up for TypeScript: configuration, wiring, lifecycle and diagnosis, with a timeline of it all.
 *
 * @module
 */
export type { RunTools } from "./src/application/callbacks.ts";
export { cloudFoundry } from "./src/application/cloud-foundry.ts";
export { exit, exitCodeGenerator } from "./src/application/exit.ts";
export { bootstrapInitializer, environmentPostProcessor, initializer, runner } from "./src/application/extensions.ts";
export { exceptionReporter, exitCodeMapper, failureAnalyzer } from "./src/application/failure-callbacks.ts";
export type { FailureAnalysis } from "./src/application/failure.ts";
export { listener, runListener } from "./src/application/listeners.ts";
export type { ApplicationOptions } from "./src/application/options.ts";
export type { Application } from "./src/application/run.ts";
export { StartupError } from "./src/application/startup-error.ts";
export { type ErrorCode, VernalError } from "./src/base/errors.ts";
export type { Source, Sources } from "./src/base/source.ts";
export { application, main, run } from "./src/boot/application.ts";
export {
  and,
  condition,
  not,
  onBean,
  onCloudPlatform,
  onMissingBean,
  onPackage,
  onProfile,
  onProperty,
  onRuntime,
  onWebType,
  or,
} from "./src/conditions/conditions.ts";
export { autoConfiguration, autoConfigurationFilter, configuration } from "./src/conditions/configuration.ts";
export { dotenvFiles } from "./src/config/dotenv-files.ts";
export { externalConfig } from "./src/config/file-store.ts";
export { configFormat } from "./src/config/formats/format.ts";
export type { Bootstrap } from "./src/context/bootstrap.ts";
export { builtIns } from "./src/context/built-ins.ts";
export type { Condition, ConditionContext } from "./src/context/condition.ts";
export type { Context } from "./src/context/context.ts";
export { bean, type Definition } from "./src/context/definition.ts";
export { event, type EventOf, type EventType } from "./src/context/events.ts";
export { all, type Infer, type Need, optional, type Token, token } from "./src/context/needs.ts";
export { beanProcessor, definitionProcessor, type Definitions } from "./src/context/processors.ts";
export { provider } from "./src/context/provider.ts";
export { settings } from "./src/context/settings.ts";
export type { BeanTools } from "./src/context/tools.ts";
export type { Arguments } from "./src/environment/arguments.ts";
export type { Environment, Origin } from "./src/environment/environment.ts";
export { type PropertySource, propertySource } from "./src/environment/property-source.ts";
export { dataSize, duration } from "./src/environment/binding/units.ts";
export type { Host } from "./src/host/host.ts";
export { type Logger, type LogLevel, type LogRecord, logSink } from "./src/logging/logger.ts";
export { timelineTable } from "./src/startup/table.ts";
export type { Startup, Step } from "./src/startup/timeline.ts";
