import * as v from "valibot";
import { bean, type Definition, settings } from "vernal";
import { type Store, store } from "./mod.ts";

const config = settings("kv", v.object({ path: v.optional(v.string(), "data/kv.json") }));

export const fileStore: Definition<Store> = bean({
  name: "kv.fileStore",
  provides: store,
  needs: { config },
  async create({ config: { path } }, { onClose }): Promise<Store> {
    // Asked for by name, so that a bundle for a host without files has no import that it cannot resolve.
    const { mkdir, readFile, rename, writeFile } = globalThis.process.getBuiltinModule("node:fs/promises");
    await mkdir(path.replace(/[^/]*$/, "") || ".", { recursive: true });
    const saved = await readFile(path, "utf8").catch((error) => error.code === "ENOENT" ? "[]" : Promise.reject(error));
    const entries = new Map<string, string>(JSON.parse(saved));

    const save = async () => {
      await writeFile(`${path}.tmp`, JSON.stringify([...entries]));
      await rename(`${path}.tmp`, path);
    };
    let saving = Promise.resolve();
    onClose(() => saving);
    return {
      get: (key) => Promise.resolve(entries.get(key)),
      set(key, value) {
        entries.set(key, value);
        return saving = saving.then(save, save);
      },
    };
  },
});
