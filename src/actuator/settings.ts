import * as v from "valibot";
import type { Definition } from "../context/definition.ts";
import { settings } from "../context/settings.ts";
import { duration } from "../environment/binding/units.ts";

export type Visibility = "never" | "when-authorized" | "always";

/** The keys under `management`. */
export interface Management {
  readonly endpoints: { web: { basePath: string; exposure: { include: string[]; exclude: string[] } } };
  readonly endpoint: {
    health: {
      showDetails: Visibility;
      showComponents?: Visibility;
      timeout: number;
      probes: { enabled: boolean };
      group: Record<string, { include?: string[] }>;
    };
    env: { showValues: Visibility };
  };
}

export function managementSettings(): Definition<Management> {
  const names = v.array(v.string());
  const visibility = v.picklist(["never", "when-authorized", "always"]);
  return settings(
    "management",
    v.object({
      endpoints: v.object({
        web: v.object({
          basePath: v.optional(v.pipe(v.string(), v.startsWith("/")), "/actuator"),
          exposure: v.object({ include: v.optional(names, ["health"]), exclude: v.optional(names, []) }),
        }),
      }),
      endpoint: v.object({
        health: v.object({
          showDetails: v.optional(visibility, "never"),
          showComponents: v.optional(visibility),
          timeout: v.optional(duration(), "2s"),
          probes: v.object({ enabled: v.optional(v.boolean(), false) }),
          group: v.optional(v.record(v.string(), v.object({ include: v.optional(names) })), {}),
        }),
        env: v.object({ showValues: v.optional(visibility, "never") }),
      }),
    }),
  );
}
