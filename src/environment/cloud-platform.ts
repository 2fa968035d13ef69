import { read } from "./binding/read.ts";
import type { Shape } from "./binding/shape.ts";
import { parsed } from "./layer.ts";
import { findAll } from "./lookup.ts";
import type { PropertySource } from "./property-source.ts";

/** Where the application is deployed. */
export type CloudPlatform =
  | "none"
  | "cloud-foundry"
  | "heroku"
  | "sap"
  | "nomad"
  | "kubernetes"
  | "azure-app-service"
  | "aws-ecs"
  | "aws-lambda"
  | "cloudflare-workers"
  | "deno-deploy"
  | "vercel"
  | "netlify";

interface Clues {
  get(variable: string): string | undefined;
  readonly variables: readonly string[];
  readonly runtime: string;
}

// The first match wins. Vercel and Netlify run on Lambda or Deno Deploy, so they come before those.
const DETECTORS: Record<CloudPlatform, (clues: Clues) => unknown> = {
  "cloud-foundry": ({ get }) => get("VCAP_APPLICATION") ?? get("VCAP_SERVICES"),
  heroku: ({ get }) => get("DYNO"),
  sap: ({ get }) => get("HC_LANDSCAPE"),
  nomad: ({ get }) => get("NOMAD_ALLOC_ID"),
  kubernetes: ({ get, variables }) =>
    ["KUBERNETES_SERVICE_HOST", ...variables].find((name) =>
      name.endsWith("_SERVICE_HOST") && get(name) && get(name.replace(/HOST$/, "PORT"))
    ),
  "azure-app-service": ({ get }) =>
    get("WEBSITE_SITE_NAME") && get("WEBSITE_INSTANCE_ID") && get("WEBSITE_RESOURCE_GROUP") && get("WEBSITE_SKU"),
  "aws-ecs": ({ get }) => get("AWS_EXECUTION_ENV")?.match(/^AWS_ECS/)?.[0],
  vercel: ({ get }) => get("VERCEL"),
  netlify: ({ get }) => get("NETLIFY") ?? (get("SITE_ID") && get("SITE_NAME") && get("URL")),
  "deno-deploy": ({ get }) => get("DENO_DEPLOYMENT_ID") ?? get("DENO_DEPLOY"),
  "aws-lambda": ({ get }) => get("AWS_LAMBDA_FUNCTION_NAME") ?? get("AWS_LAMBDA_RUNTIME_API"),
  "cloudflare-workers": ({ runtime }) => runtime === "workerd" || undefined,
  none: () => true,
};

export function platformShape(): Shape {
  return { type: "picklist", options: Object.keys(DETECTORS) };
}

/** The platform that `vernal.main.cloud-platform` names, or else the one that the variables give away. */
export function cloudPlatform(sources: readonly PropertySource[], runtime: string): CloudPlatform {
  const clues: Clues = {
    runtime,
    get: (variable) => findAll(sources, variable)[0]?.value,
    variables: sources.flatMap(({ "~layer": layer }) => layer.variables ? [...parsed(layer).byKey.keys()] : []),
  };
  return read<CloudPlatform>(sources, "vernal.main.cloud-platform", platformShape()) ??
    (Object.keys(DETECTORS) as CloudPlatform[]).find((name) => DETECTORS[name](clues) !== undefined)!;
}
