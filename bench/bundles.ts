import { readFileSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { gzipSync } from "node:zlib";
import { buildSync } from "esbuild";
import { byHand, vernalSources, YAML } from "./reference-app.ts";
import { CLI, execute } from "./support.ts";

/** The most gzipped bytes that Vernal should add to the hand-wired bundle, for those who bundle by themselves. */
export const SIZE_BUDGET = 25_000;

/** The two contenders that need no peers. With `logging.level.root` at warn Vernal is as silent as the others. */
export function ownFiles(): Record<string, string> {
  return {
    "package.json": '{ "type": "module" }',
    "application.yaml": `${YAML}logging.level.root: warn\nvernal.main.banner-mode: off\n`,
    "hand.ts": byHand(),
    "src/app.ts": vernalSources({ core: "vernal", web: "vernal/web" }),
    "vernal.ts":
      'import { handler } from "vernal/web";\nimport { hosted } from "./vernal.manifest.ts";\nexport default handler(hosted);',
  };
}

export function buildManifest(folder: string): void {
  execute(process.execPath, [CLI, "build"], { cwd: folder });
}

/** Runs `vernal build --target`, and returns the path of the deployable's index.js from the folder. */
export function buildDeployable(
  folder: string,
  { target, entry, out, flags = [] }: { target: string; entry: string; out: string; flags?: readonly string[] },
): string {
  execute(process.execPath, [CLI, "build", "--target", target, "--entry", entry, "--out", out, ...flags], {
    cwd: folder,
  });
  return `${out}/index.js`;
}

/** Bundles and minifies `<name>.ts` to `<name>.mjs`, and returns its gzipped size. */
export function bundle(folder: string, name: string, { isCommonJs = false } = {}): number {
  const outfile = join(folder, `${name}.mjs`);
  buildSync({
    entryPoints: [join(folder, `${name}.ts`)],
    outfile,
    bundle: true,
    minify: true,
    format: "esm",
    platform: "node",
    mainFields: ["module", "main"],
    logLevel: "error",
    tsconfigRaw: { compilerOptions: { experimentalDecorators: true } },
    external: [
      "@nestjs/microservices*",
      "@nestjs/websockets*",
      "@nestjs/platform-express",
      "class-validator",
      "class-transformer",
    ],
    banner: isCommonJs
      ? { js: 'import { createRequire as __require } from "node:module"; const require = __require(import.meta.url);' }
      : {},
  });
  return gzipSync(readFileSync(outfile), { level: 9 }).length;
}
