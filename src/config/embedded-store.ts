import type { ConfigDocument, ConfigStore } from "./store.ts";

/** What `vernal build` read from the project, parsed. */
export interface Embedded {
  /** The extensions that the build could read, lowest precedence first. */
  readonly extensions: readonly string[];
  /** Each file's documents. A path that ends in a slash is a folder with nothing to embed. */
  readonly files: readonly { readonly path: string; readonly documents: readonly ConfigDocument[] }[];
  /** The text of the banner file. */
  readonly banner?: string;
  /** The packages that were installed. */
  readonly packages: readonly string[];
}

export function embeddedStore({ extensions, files, banner, packages }: Embedded): ConfigStore {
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
