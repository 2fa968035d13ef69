// vernal build --runtime workerd && wrangler dev
import { DurableObject } from "cloudflare:workers";
import { invoke, worker } from "vernal/workers";
import { orders } from "../src/orders.ts";
import { hosted } from "../vernal.manifest.ts";

/** A shop's till. It keeps its own count of sales, and places orders through the application's beans. */
export class Till extends DurableObject {
  async sell(item: string): Promise<number> {
    await invoke(hosted, { env: this.env, ctx: this.ctx, needs: { orders } }, ({ orders }) => orders.place(item, 1));
    const sales = (this.ctx.storage.kv.get<number>("sales") ?? 0) + 1;
    this.ctx.storage.kv.put("sales", sales);
    return sales;
  }
}

export default worker(hosted);
