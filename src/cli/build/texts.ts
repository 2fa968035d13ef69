import { readdirSync, readFileSync, statSync } from "node:fs";
import { basename, join, resolve } from "node:path";
import { pathToFileURL } from "node:url";

export interface TextsOptions {
  /** The manifest's path. */
  readonly out: string;
  readonly starters: readonly string[];
}

/** The code of those `files` that are the application's or a starter's, and of the entries beside its `package.json`. */
export function applicationTexts(root: string, files: readonly string[], { out, starters }: TextsOptions): string[] {
  // A package that is linked, and not installed, is among the files. That may be Vernal itself.
  const vernal = new URL("../../", import.meta.url).href;
  const isWanted = (path: string) => {
    const url = pathToFileURL(path).href;
    if (url.startsWith(vernal) || !statSync(path, { throwIfNoEntry: false })?.isFile()) return false;
    const [, ...inPackages] = pathToFileURL(root).href.includes("/node_modules/") ? [] : url.split("/node_modules/");
    return !inPackages.length || starters.some((name) => inPackages.at(-1)!.startsWith(`${name}/`));
  };
  const textsOf = (paths: readonly string[]) =>
    paths.map((path) => resolve(root, path)).filter(isWanted).map((path) => readFileSync(path, "utf8"));
  const beside = readdirSync(root).filter((name) => /\.m?[jt]sx?$/.test(name) && join(root, name) !== out);
  const importsManifest = (text: string) => text.includes(`./${basename(out).replace(/\.ts$/, "")}`);
  return [...textsOf(files), ...textsOf(beside).filter(importsManifest)];
}
