import { and, autoConfiguration, bean, onMissingBean, onProperty, type Source } from "vernal";
import { store } from "./mod.ts";

export const fileStore: Source = autoConfiguration({
  name: "kv.file",
  when: and(onProperty("kv.type", { value: "file" }), onMissingBean(store)),
  provides: store,
  load: () => import("./file-store.ts"),
});

export const memoryStore: Source = autoConfiguration({
  name: "kv.memory",
  after: ["kv.file"],
  when: and(onProperty("kv.type", { value: "memory", matchIfMissing: true }), onMissingBean(store)),
  sources: bean({
    name: "kv.memoryStore",
    provides: store,
    create() {
      const entries = new Map<string, string>();
      return {
        get: (key) => Promise.resolve(entries.get(key)),
        set: (key, value) => Promise.resolve(void entries.set(key, value)),
      };
    },
  }),
});
