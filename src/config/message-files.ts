import { type ConfigStore, folderOf, normalise } from "./store.ts";

/** The base names in the value of `vernal.messages.basename`. The first wins. */
export function basenamesOf(setting = "messages"): string[] {
  return setting.split(",").map((name) => normalise(name.trim().replace(/^classpath:\/?/, "")));
}

/** The message files with a base name, each with its locale as a lower-case tag. */
export function messageFiles(store: ConfigStore, basename: string): { path: string; tag: string }[] {
  const folder = folderOf(basename);
  const stem = basename.slice(folder.length);
  return (store.list(folder, [`${stem}.properties`]) ?? []).flatMap((name) => {
    const match = name.startsWith(stem) && /^(?:_([\w-]+))?\.properties$/i.exec(name.slice(stem.length));
    return match ? [{ path: folder + name, tag: (match[1] ?? "").toLowerCase().replaceAll("_", "-") }] : [];
  });
}
