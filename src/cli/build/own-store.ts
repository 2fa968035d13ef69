import { existsSync, realpathSync } from "node:fs";
import { isAbsolute, relative, resolve } from "node:path";
import { quote } from "../../base/errors.ts";
import type { ConfigStore } from "../../config/store.ts";

/** A store that does not have a file if a link leads from it out of the project, or to a `.env` file. */
export function withinProject(store: ConfigStore, root: string, warn: (message: string) => void): ConfigStore {
  const refused = new Set<string>();
  const isOwn = (path: string) => {
    if (refused.has(path)) return false;
    if (!existsSync(resolve(root, path))) return true;
    const real = relative(realpathSync(root), realpathSync(resolve(root, path)));
    if (!isAbsolute(real) && !/^\.\.([\\/]|$)|(^|[\\/])\.env(\.[^\\/]*)?$|\.env$/.test(real)) return true;
    refused.add(path);
    warn(
      `${quote(path)} is not embedded: a link leads from it out of the project, or to a .env file. ` +
        "With externalConfig() it is read at start.",
    );
    return false;
  };
  const guarded: Pick<ConfigStore, "read" | "banner" | "list"> = {
    // Left out of its folder, a file is missing from the manifest too, and a start that needs it says so.
    list: (folder, wanted) =>
      store.list(folder, wanted)?.filter((name) => !wanted.includes(name) || isOwn(folder + name)),
    read: (path, ...rest) => isOwn(path) ? store.read(path, ...rest) : Promise.resolve([]),
    banner: (path) => isOwn(path) ? store.banner(path) : undefined,
  };
  return { ...store, ...guarded };
}
