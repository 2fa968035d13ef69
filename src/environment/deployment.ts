import type { Runtime } from "../host/runtime.ts";
import type { CloudPlatform } from "./cloud-platform.ts";
import type { Environment } from "./environment.ts";

/** Whether an application listens on a port, is handed requests by its host, or serves none. */
export type WebType = "none" | "server" | "handler";

/** Where and how an application is running. */
export interface Deployment {
  /** The configuration. */
  readonly environment: Environment;
  /** The JavaScript runtime. */
  readonly runtime: Runtime;
  /** Where the application is deployed. */
  readonly cloudPlatform: CloudPlatform;
  /** How it serves HTTP, if it does. */
  readonly webType: WebType;
  /** Whether a package is installed; with a manifest, whether it was at build time. */
  isInstalled(packageName: string): boolean;
}
