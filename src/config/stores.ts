import { extensionsOf } from "../base/extension.ts";
import { type ConfigStore, configStores, type Embedded, embeddedConfig, type StoreInput } from "./store.ts";

/** The places that an application keeps files in, lowest precedence first: its manifest, then the disk. */
export function openStores(input: StoreInput): ConfigStore[] {
  return [
    ...extensionsOf(embeddedConfig, input.sources).map(embeddedStore),
    ...[...new Set(extensionsOf(configStores, input.sources))].map((open) => open(input)),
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
