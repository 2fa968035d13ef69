import * as v from "valibot";
import { dotenvFiles, duration, settings } from "vernal";

/** A manifest never holds `.env`. This reads it at start, on hosts that have files. */
export const dotenv = dotenvFiles();

export const shopSettings = settings(
  "shop",
  v.object({
    owner: v.string(),
    currency: v.picklist(["EUR", "GBP", "USD"]),
    supplierDelay: duration(),
    showTimeline: v.optional(v.boolean(), false),
    products: v.array(v.object({ id: v.string(), price: v.number(), stock: v.pipe(v.number(), v.integer()) })),
  }),
);
