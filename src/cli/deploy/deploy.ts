import { realpathSync } from "node:fs";
import { join, relative } from "node:path";
import process from "node:process";
import { CommandError, note, say, warn } from "../command.ts";
import { findPackage } from "../project.ts";
import { findRuntime, type Installed } from "../runtimes.ts";
import { toBytecode } from "./bytecode.ts";
import { makeCaches } from "./caches.ts";
import { checkEntry } from "./entry.ts";
import { copyPackages, hasAddon } from "./externals.ts";
import { replaceFolder, writeFiles, writeMarker } from "./folder.ts";
import { type Mapped, toFunction } from "./functions.ts";
import { gather, gatherWorker } from "./gather.ts";
import { indexOf, requireLine, setupOf, STACK_MAPS } from "./generated.ts";
import { oneLineDown, portableMap, withoutPackages } from "./maps.ts";
import { NODE_ADAPTER } from "./node-adapter.ts";
import { copyOwnFiles } from "./own-files.ts";
import type { Unbundled } from "./packages.ts";
import { kilobytes, sizesOf } from "./sizes.ts";
import type { Bundled } from "./split.ts";
import type { Job } from "./targets.ts";
import { deployConfigOf, readWranglerConfig } from "./wrangler.ts";
import { zipOf } from "./zip.ts";

const ZIP = "function.zip";

/** Writes the deployable: a folder whose `index.js` does what the entry does. */
export async function deploy(job: Job): Promise<void> {
  const { project: { root }, target } = job;
  const compiler = target.chunks === "functions" ? compilerFor(job) : undefined;
  const wrangler = target.name === "workers" ? readWranglerConfig(job.project) : undefined;
  const setup = await setupOf(job, compiler);
  const { bundled, unbundled, files } = await (wrangler ? gatherWorker(job, wrangler, setup) : gather(job, setup));
  checkEntry(job, bundled);

  await replaceFolder(job.out, async (folder) => {
    writeMarker(folder, job, bundled.exports);
    writeFiles(folder, bundled.assets);
    writeFiles(folder, compiler ? await asFunctions(job, bundled, compiler) : await asModules(job, bundled));
    if (wrangler) writeFiles(folder, { "wrangler.json": deployConfigOf(wrangler, job, bundled.chunks.length > 1) });
    say(`\n${sizesOf(bundled.chunks, { folder, root })}\n`);
    copyUnbundled(job, unbundled, folder);
    const copied = copyOwnFiles(files, job, folder);
    if (copied.length) say(`Copied, since the code names them: ${copied.join(", ")}`);
    if (compiler?.name === "node") await makeCaches(job, bundled.chunks, { folder, node: compiler });
    if (target.name === "lambda") writeZip(job, folder);
  });
  say(
    `Wrote ${relative(root, job.out)} for ${target.name}${compiledBy(job, compiler)}\n${
      nextStep(job, bundled.exports)
    }`,
  );
}

/** Compiled code is good only for the version that made it, so it is made by the project's own runtime. */
function compilerFor({ target, project }: Job): Installed {
  const installed = findRuntime(target.runtime, project.root);
  if (installed) return installed;
  throw new CommandError(
    `The ${target.name} target is compiled by ${target.runtime}, which is neither in the project nor on the PATH`,
    `Install the version that you deploy to: npm install --save-dev ${target.runtime}`,
  );
}

async function asFunctions(
  job: Job,
  { chunks, exports }: Bundled,
  compiler: Installed,
): Promise<Record<string, string | Uint8Array>> {
  const functions = new Map<string, Mapped>(
    await Promise.all(
      chunks.map(async (chunk) =>
        [
          chunk.name,
          await toFunction(chunk, portableMap(chunk.map, job.project.root, Object.keys(chunk.modules))),
        ] as const
      ),
    ),
  );
  const index = await indexOf(job, [...functions.keys()], exports);
  // Bun runs a file that starts with this comment as it is, with no transpiling.
  if (compiler.name === "bun") return { ...toBytecode(functions, compiler), "index.js": `// @bun\n${index}` };
  return { ...withMaps(functions), "index.js": index };
}

async function asModules(job: Job, { chunks }: Bundled): Promise<Record<string, string>> {
  const require = await requireLine(job);
  const mapped = new Map(chunks.map(({ name, code, map, imports, modules }): [string, Mapped] => {
    const inOrder = imports.map((other) => `import"./${other}";`).join("");
    const firstLine = inOrder + (/\btypeof\s+require\b/.test(code) ? require : "");
    return [name, {
      code: `${firstLine}\n${code}`,
      map: oneLineDown(portableMap(map, job.project.root, Object.keys(modules))),
    }];
  }));
  if (job.target.name !== "workers") return withMaps(mapped);
  const own = Object.fromEntries([...mapped].map(([name, { map }]) => [name, withoutPackages(map)]));
  return { ...withMaps(mapped), [STACK_MAPS]: `export default ${JSON.stringify(JSON.stringify(own))};\n` };
}

function withMaps(chunks: ReadonlyMap<string, Mapped>): Record<string, string> {
  return Object.fromEntries([...chunks].flatMap(([name, { code, map }]) => [
    [name, `${code}//# sourceMappingURL=${name}.map\n`],
    [`${name}.map`, JSON.stringify(map)],
  ]));
}

function copyUnbundled({ project, target, external }: Job, { packages, urls }: Unbundled, folder: string): void {
  // A package may be named external just because no import of it can be seen, as with a plugin that is loaded by name.
  for (const name of external) {
    if (!packages.has(name)) packages.set(name, realpathSync(findPackage(name, project.root)!));
  }
  copyPackages(packages, folder);
  if (packages.size) say(`Copied with their dependencies: ${[...packages.keys()].join(", ")}`);
  if (target.name === "lambda" && process.platform !== "linux" && [...packages.values()].some(hasAddon)) {
    warn(`The native addons that are copied are for ${process.platform}, and Lambda runs Linux. Build on Linux.`);
  }
  if (urls.size) warn(`These are not in the deployable, and Deno will fetch them: ${[...urls].join(", ")}`);
  if (target.name === "node" && !findPackage(NODE_ADAPTER, project.root)) {
    note(`A server will answer faster if ${NODE_ADAPTER} is installed when it is built.`);
  }
}

function writeZip({ project, out }: Job, folder: string): void {
  const zip = zipOf(folder);
  writeFiles(folder, { [ZIP]: zip });
  say(`Zipped as ${relative(project.root, join(out, ZIP))}: ${kilobytes(zip.length)}`);
}

function compiledBy({ train }: Job, compiler: Installed | undefined): string {
  if (compiler?.name === "bun") return `, with bytecode for Bun ${compiler.version}`;
  return compiler ? `, with ${train.length ? "trained" : "untrained"} code caches for Node ${compiler.version}` : "";
}

function nextStep({ target, project, out }: Job, exports: readonly string[]): string {
  const inFolder = (name: string) => relative(project.root, join(out, name));
  if (target.name === "lambda" && !exports.includes("handler")) {
    const others = exports.map((name) => `index.${name}`).join(", ") || "nothing";
    return `The entry has no export named handler for Lambda's managed runtime to call. It exports ${others}.`;
  }
  return {
    lambda: `Upload ${inFolder(ZIP)}, with index.handler as the handler`,
    node: `Run it with: node ${inFolder("index.js")}`,
    bun: `Run it with: bun --no-env-file ${inFolder("index.js")}`,
    deno: `Run it with: deno run --allow-net --allow-env --allow-read ${inFolder("index.js")}`,
    workers: `Deploy it with: wrangler deploy --config ${inFolder("wrangler.json")}`,
  }[target.name];
}
