import { builtIns } from "../context/built-ins.ts";
import type { Definition } from "../context/definition.ts";
import { middleware } from "./routes.ts";

/**
 * Puts the phases of the start in a `Server-Timing` header on the first response, where browsers' tools show them.
 *
 * @example
 * ```ts
 * import { serverTiming } from "vernal/web";
 *
 * export const timing = serverTiming();
 * ```
 */
export function serverTiming(): Definition {
  return middleware({
    name: "vernal.serverTiming",
    order: Number.MIN_SAFE_INTEGER,
    needs: { context: builtIns.context },
    create({ context: { startup } }, { onRestore }) {
      let isCold = true;
      onRestore(() => isCold = true);
      return async (c, next) => {
        if (!isCold) return await next();
        isCold = false;
        await next();
        const total = startup.timeToReady ?? startup.timeToStarted;
        // Only phases are named: their names are Vernal's, so they are safe in a header and give nothing away.
        const phases = total === undefined
          ? []
          : startup.steps.filter(({ parent, tags }) => !parent && tags.kind === "phase");
        const metrics = phases.map(({ name, duration = 0 }) =>
          `vernal.${name.replace(/\W/g, "_")};dur=${duration.toFixed(2)}`
        );
        const whole = `vernal;desc="${startup.kind}"${total === undefined ? "" : `;dur=${total.toFixed(2)}`}`;
        c.header("Server-Timing", [whole, ...metrics].join(", "), { append: true });
      };
    },
  });
}
