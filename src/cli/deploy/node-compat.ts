// workerd has Node's built-in modules only if the Worker's configuration asks for them.
import { warn } from "../command.ts";
import { packageOf } from "./packages.ts";
import type { BuiltinUse, Bundled } from "./split.ts";
import type { WranglerConfig } from "./wrangler.ts";

const NODE_BY_DEFAULT = "2026-08-04";
/** Before this date, `nodejs_compat` gives no `process`, through which a `require` gets a built-in. */
const REQUIRE_SINCE = "2024-09-23";

/** Warns if the code asks for built-ins that the Worker, or one of its environments, will not have. */
export function checkNodeCompat(config: WranglerConfig, { builtins }: Bundled): void {
  const environments = Object.entries(config.env ?? {})
    .map(([name, own]): [string, WranglerConfig] => [` under env.${name}`, { ...config, ...own }]);
  for (const [place, settings] of [["", config] as const, ...environments]) {
    const missing = builtins.filter((use) => !has(settings, use));
    if (!missing.length) continue;
    const ids = new Set(missing.map(({ id }) => id));
    const users = new Set(missing.map(({ importer }) => packageOf(importer) ?? importer));
    warn(
      `The Worker will fail when it loads ${[...ids].join(", ")}, for ${[...users].join(", ")}. ` +
        `Add "nodejs_compat" to compatibility_flags${place} in the project's wrangler configuration, ` +
        `with a compatibility_date of ${REQUIRE_SINCE} or later.`,
    );
  }
}

function has(config: WranglerConfig, { id, isRequired }: BuiltinUse): boolean {
  const { compatibility_date: date = "", compatibility_flags: flags = [] } = config;
  if (flags.includes("nodejs_compat_v2")) return true;
  if (flags.includes("nodejs_compat") && (date >= REQUIRE_SINCE || !isRequired)) return true;
  if (id === "node:async_hooks" && flags.includes("nodejs_als") && !isRequired) return true;
  return date >= NODE_BY_DEFAULT && !(flags.includes("no_nodejs_compat") && flags.includes("no_nodejs_compat_v2"));
}
