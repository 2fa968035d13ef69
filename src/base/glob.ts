/** A glob with `**`, `*`, `?` and `{a,b}`. One that names a folder means everything in it. */
function patternOf(glob: string): RegExp {
  const wildcards: Record<string, string> = { "**/": "(.*/)?", "**": ".*", "*": "[^/]*", "?": "[^/]" };
  const translate = (text: string): string =>
    text.replace(
      /\*\*\/?|\{[^{}]*}|\W/g,
      (token) =>
        wildcards[token] ??
          (token.length > 1 ? `(${token.slice(1, -1).split(",").map(translate).join("|")})` : `\\${token}`),
    );
  return new RegExp(`^${translate(glob.replace(/^\.\/|\/$/g, ""))}(/.*)?$`);
}

/** A test of whether a path matches any of the globs. */
export function matcherOf(globs: readonly string[]): (path: string) => boolean {
  const patterns = globs.map(patternOf);
  return (path) => patterns.some((pattern) => pattern.test(path));
}

/**
 * The files that match, as sorted paths. `list` gives a folder's names, with a slash after those of folders. Hidden
 * files and `node_modules` are passed over.
 */
export function findFiles(
  list: (folder: string) => readonly string[] | undefined,
  { include, exclude = [] }: { include: readonly string[]; exclude?: readonly string[] },
): string[] {
  const [isWanted, isUnwanted] = [matcherOf(include), matcherOf(exclude)];
  const walk = (folder: string): string[] =>
    (list(folder) ?? []).flatMap((name) => {
      if (name.startsWith(".") || name === "node_modules/" || isUnwanted(folder + name)) return [];
      return name.endsWith("/") ? walk(folder + name) : [folder + name];
    });
  // Only the folders that a pattern starts in are walked.
  const starts = new Set(include.map((pattern) => pattern.replace(/^\.\//, "").replace(/[^/]*([*?{].*)?$/, "")));
  return [...new Set([...starts].flatMap(walk))].filter(isWanted).sort();
}
