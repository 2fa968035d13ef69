import { extensionsOf } from "../base/source.ts";
import type { ConfigStore, Embedded, OpenStore, StoreInput } from "./store.ts";

/** The places that an application keeps files in, lowest precedence first: its manifest, then the disk. */
export function openStores(input: StoreInput): ConfigStore[] {
  return [
    ...extensionsOf<Embedded>(input.sources, "embedded").map(embeddedStore),
    ...[...new Set(extensionsOf<OpenStore>(input.sources, "configStore"))].map((open) => open(input)),
  ];
}

function embeddedStore({ extensions, files, banner, packages }: Embedded): ConfigStore {
  return {
    extensions,
    list(folder) {
      const below = files.filter(({ path }) => path.startsWith(folder));
      const names = below.map(({ path }) => path.slice(folder.length).replace(/\/.*/s, "/"));
      return names.length || !folder ? [...new Set(names)].filter(Boolean) : undefined;
    },
    read: (wanted) => files.find(({ path }) => path === wanted)!.documents,
    banner: () => banner,
    isInstalled: (name) => packages.includes(name),
  };
}
