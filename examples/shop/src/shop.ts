import { bean, listener, runner, timelineTable } from "vernal";
import { store } from "vernal-starter-kv";
import { shopSettings } from "./settings.ts";

/** Stands for a call to another service. */
const supplier = (delay: number) => new Promise((resolve) => setTimeout(resolve, delay));

// Neither needs the other, so they are made at the same time.
export const catalog = bean({
  name: "catalog",
  needs: { config: shopSettings },
  async create({ config }) {
    await supplier(config.supplierDelay);
    return config.products.map(({ id, price }) => ({ id, price: `${price.toFixed(2)} ${config.currency}` }));
  },
});

export const inventory = bean({
  name: "inventory",
  needs: { config: shopSettings, store },
  async create({ config, store }, { onClose, log }) {
    await supplier(config.supplierDelay);
    const stock = new Map<string, number>();
    for (const product of config.products) stock.set(product.id, Number(await store.get(product.id) ?? product.stock));
    onClose(() => log.info("Closed", { stock: Object.fromEntries(stock) }));
    return {
      total: () => [...stock.values()].reduce((sum, count) => sum + count, 0),
      /** What is left after taking one, or `undefined` if there was none. */
      async take(id: string): Promise<number | undefined> {
        const left = (stock.get(id) ?? 0) - 1;
        if (left < 0) return undefined;
        stock.set(id, left);
        await store.set(id, `${left}`);
        return left;
      },
    };
  },
});

export const opening = runner({
  name: "opening",
  needs: { config: shopSettings, inventory },
  run: ({ config, inventory }, _args, { log }) => log.info(`${config.owner} opens with ${inventory.total()} bulbs`),
});

export const showTimeline = listener("ready", ({ context }) => {
  if (context.get(shopSettings).showTimeline) console.log(timelineTable(context.startup, { minimum: 0.2 }));
});
