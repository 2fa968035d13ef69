// Code may read a file that lies beside it, by way of `__dirname` or `import.meta`. Where it names that file in so many
// words, the file is copied, and the module is told that it lives beside the copy.
import { cpSync, existsSync, mkdirSync, readFileSync, realpathSync } from "node:fs";
import { basename, dirname, join, posix, relative, resolve, sep } from "node:path";
import { build, type Loader, type Plugin } from "esbuild";
import { warn } from "../command.ts";
import { PRIVATE_FILE } from "./externals.ts";
import { isWithin } from "./folder.ts";
import { portablePath } from "./maps.ts";
import { filesNamedIn } from "./mentions.ts";
import { packageOf } from "./packages.ts";
import type { Job } from "./targets.ts";

/** The files that each module names, by the module's path. */
export type OwnFiles = Map<string, string[]>;

/** Stands for `import.meta` in CommonJS, where the real thing would turn the file into an ES module. */
export const META = "__vernalMeta";

/** Files and folders of the project that are left behind, though the code names them. */
const SECRET_FILE = /\.(pem|key|p12|pfx|jks)$|^id_[a-z\d]+$|secret|credential/i;

export function ownFiles({ project: { root }, entry, out }: Job, found: OwnFiles): Plugin {
  return {
    name: "vernal-own-files",
    setup({ onLoad }) {
      onLoad({ filter: /\.[cm]?[jt]sx?$/, namespace: "file" }, async ({ path }) => {
        const code = readFileSync(path, "utf8");
        if (!/__dirname|import\.meta/.test(code)) return undefined;
        const files = filesNamedIn(code, path).filter((file) => !isWithin(out, file));
        // Only the entry is the main module, whichever chunk the others end up in.
        const define: Record<string, string> = path !== entry && code.includes("import.meta.main")
          ? { "import.meta.main": "false" }
          : {};
        if (files.length) found.set(path, files);
        else if (!Object.keys(define).length) return undefined;
        return await relocated(path, files.length ? placeOf(path, root) : undefined, define);
      });
    },
  };
}

/** Where in the deployable a module is said to be. */
function placeOf(path: string, root: string): string {
  return `files/${portablePath(path, root).replace(/^node_modules\//, "packages/")}`;
}

async function relocated(
  path: string,
  place: string | undefined,
  define: Record<string, string>,
): Promise<{ contents: string; loader: Loader }> {
  const here = place && `const __vernalHere = {
    url: new URL(${JSON.stringify(place.split("/").map(encodeURIComponent).join("/"))}, ${META}.url).href,
    filename: ${META}.dirname + ${JSON.stringify(`/${place}`)},
    dirname: ${META}.dirname + ${JSON.stringify(`/${posix.dirname(place)}`)},
    resolve: (name) => name[0] === "." ? new URL(name, __vernalHere.url).href : ${META}.resolve(name),
  };`;
  const moved = place && {
    __dirname: "__vernalHere.dirname",
    __filename: "__vernalHere.filename",
    "import.meta.dirname": "__vernalHere.dirname",
    "import.meta.filename": "__vernalHere.filename",
    "import.meta.resolve": "__vernalHere.resolve",
    "import.meta.url": "__vernalHere.url",
  };
  const { outputFiles: [{ text }] } = await build({
    entryPoints: [path],
    outdir: dirname(path),
    allowOverwrite: true,
    write: false,
    logLevel: "silent",
    sourcemap: "inline",
    banner: { js: here ?? "" },
    define: { ...define, ...moved },
  });
  return { contents: text, loader: "js" };
}

/** Copies the files that the bundled modules name, and returns their paths in the project. */
export function copyOwnFiles(found: OwnFiles, { project: { root } }: Job, deployable: string): string[] {
  const copied = new Set<string>();
  for (const [module, files] of found) {
    const home = dirname(join(deployable, placeOf(module, root)));
    const isInProject = !portablePath(module, root).startsWith("node_modules/");
    const filter = (path: string) => {
      if (basename(path) === "node_modules" || !existsSync(path)) return false;
      if (!mayHoldSecrets(path, module, root)) return true;
      const shown = portablePath(path, root);
      warn(`${shown} may hold secrets, so it is not copied. Give it to the deployed application in another way.`);
      return false;
    };
    mkdirSync(home, { recursive: true });
    for (const file of files.filter(filter)) {
      const copy = resolve(home, relative(dirname(module), file));
      if (!isWithin(join(deployable, "files"), copy) || (isInProject && !isWithin(root, file))) {
        warn(`${portablePath(module, root)} names a file outside the project, which is not copied: ${file}`);
        continue;
      }
      cpSync(file, copy, { recursive: true, dereference: true, filter });
      copied.add(portablePath(file, root));
    }
  }
  return [...copied];
}

/** Goes by every name on the way from the module to the file, and to where the file leads if it is a link. */
function mayHoldSecrets(file: string, module: string, root: string): boolean {
  const names = [file, realpathSync(file)].flatMap((path) => relative(dirname(module), path).split(sep));
  // What a published package has is no secret, and it may need its certificates. A package of the workspace is not one.
  const isPublished = !!packageOf(relative(root, module));
  return names.some((name) => PRIVATE_FILE.test(name) || (!isPublished && SECRET_FILE.test(name)));
}
