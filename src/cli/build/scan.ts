import { existsSync, readFileSync } from "node:fs";
import { join, relative } from "node:path";
import { messageOf } from "../../base/errors.ts";
import { flatten, isListable, type Source } from "../../base/source.ts";
import { isGroup } from "../../conditions/group.ts";
import { type Definition, isDefinition } from "../../context/definition.ts";
import { targetOf } from "../../context/needs.ts";
import { bundle } from "../bundler.ts";
import { CommandError } from "../command.ts";
import type { Project } from "../project.ts";
import { prepareModules } from "./evaluate.ts";
import { ModuleGraph } from "./module-graph.ts";
import { findModules, findStarters, type StarterModule } from "./modules.ts";
import { resolver } from "./resolver.ts";
import { applicationTexts } from "./texts.ts";

/** An export that is a source, or a list of them. `module` is a package's specifier, or an absolute path. */
export interface Listed {
  readonly module: string;
  readonly name: string;
  readonly sources: readonly Source[];
}

export interface Found {
  readonly listed: readonly Listed[];
  /** The packages that the code asks about with `onPackage`. */
  readonly packages: readonly string[];
  /** The code of the application and its starters. */
  readonly texts: readonly string[];
  /** What was left out, and why. */
  readonly notes: readonly string[];
}

export interface ScanOptions {
  readonly out: string;
  readonly include?: readonly string[];
  readonly exclude?: readonly string[];
  readonly mayBeEmpty?: boolean;
}

/** Finds the sources that the project's modules export and that its dependencies declare. */
export async function scan(project: Project, options: ScanOptions): Promise<Found> {
  const { root, vernal } = project;
  const include = options.include ?? vernal.include ?? ["src/**"];
  const modules = findModules(root, include, [...vernal.exclude ?? [], ...options.exclude ?? []])
    .filter((module) => join(root, module) !== options.out);
  if (!modules.length && !options.mayBeEmpty) {
    throw new CommandError(
      `No module matches ${include.join(", ")} in ${root}`,
      "Say where the application's modules are with --include.",
    );
  }
  const starters = findStarters(project);
  const isStarter = (specifier: string) => starters.some(({ starter }) => `${specifier}/`.startsWith(`${starter}/`));
  try {
    return await scanWith(project, { modules, starters, out: options.out, bundles: isStarter });
  } catch (error) {
    // A package that imports another host's built-in can be given the stand-in only if it is bundled too.
    if (!/\b(cloudflare|bun)[:']/.test(messageOf(error))) throw error;
    return await scanWith(project, { modules, starters, out: options.out, bundles: () => true });
  }
}

async function scanWith(
  project: Project,
  { modules, starters, ...options }: {
    modules: string[];
    starters: StarterModule[];
    out: string;
    bundles(specifier: string): boolean;
  },
): Promise<Found> {
  const { root } = project;
  const plugin = resolver(project, options);
  const declared = await Promise.all(starters.map((starter) => specifierOf(starter, project, options.out)));
  const { metafile } = await bundle({
    entryPoints: [...modules.map((module) => join(root, module)), ...declared].map((path, index) => ({
      in: path,
      out: `${index}`,
    })),
    absWorkingDir: root,
    outdir: "unwritten",
    format: "esm",
    platform: "node",
    splitting: true,
    plugins: [plugin],
  });
  const graph = new ModuleGraph(metafile);
  const textOf = (module: string) => readFileSync(join(root, module), "utf8");
  // `export *` from a package leaves no names for the bundler to see.
  const reExports = (module: string) => /^\s*export\s*\*/m.test(textOf(module));
  const libraries = modules.filter((module) =>
    (graph.hasExports(module) || reExports(module)) && !graph.closure([module]).has("stub:manifest")
  );
  const lazy = graph.lazyAmong(libraries);
  const eager = libraries.filter((module) => !lazy.has(module));
  const notes = [...lazy].map((module) => `Not listed: ${module} is loaded through an import()`);

  for (
    const module of modules.filter((module) => graph.imports(module, "import-statement").includes("stub:manifest"))
  ) {
    if (/import\s*\{[^}]*\bmain\b[^}]*}\s*from\s*["']vernal["']/.test(textOf(module))) {
      notes.push(`In ${module}, call the manifest's own .main(): main() brings the YAML parser into a bundle`);
    }
  }

  const evaluate = await prepareModules(root, [...eager.map((module) => `./${module}`), ...declared], plugin);
  const exported = new Map<string, Record<string, unknown> | undefined>();
  const entries = new Set<string>();
  for (const module of [...graph.closure(eager)].filter((module) => eager.includes(module))) {
    const importsEntry = [...graph.closure([module])].some((other) => entries.has(other));
    exported.set(module, importsEntry ? undefined : await evaluate(`./${module}`));
    if (exported.get(module)) continue;
    entries.add(module);
    notes.push(`Not listed: ${module} starts an application when it is imported`);
  }
  const listed = eager.flatMap((module) => sourceExportsOf(join(root, module), exported.get(module)));
  for (const module of declared) listed.push(...sourceExportsOf(module, await evaluate(module)));
  const packages = packagesAskedAbout(graph.files.map((file) => join(root, file)));
  const texts = applicationTexts(root, graph.files, { ...options, starters: starters.map(({ starter }) => starter) });
  return { listed: topLevel(listed), notes, packages, texts };
}

/** By the package's name if that resolves, since a path into `node_modules` depends on how it was installed. */
async function specifierOf(
  { starter, specifier, file }: StarterModule,
  project: Project,
  out: string,
): Promise<string> {
  const plugins = [resolver(project, { out, bundles: (name) => name === specifier })];
  const stdin = { contents: `import ${JSON.stringify(specifier)};`, resolveDir: project.root };
  const result = specifier && await bundle({ stdin, plugins, format: "esm", platform: "node" });
  if (result && !result.metafile.inputs["<stdin>"].imports[0].external) return specifier!;
  if (/\.m?[jt]sx?$/.test(file) && existsSync(file)) return file;
  throw new CommandError(
    `${starter} declares ${
      specifier ?? relative(project.root, file)
    } in its "vernal.sources", which cannot be imported`,
    `Install ${starter} directly, and check that its "exports" has that path.`,
  );
}

function sourceExportsOf(module: string, exports: Record<string, unknown> = {}): Listed[] {
  return Object.keys(exports).sort().flatMap((name) => {
    const values = [exports[name]].flat(20);
    return values.length && values.every(isListable) ? [{ module, name, sources: values }] : [];
  });
}

/**
 * Drops what is exported twice, and what must not be listed: the members of a configuration, which would escape its
 * condition, and the beans behind lazy routes, which would be made at start.
 */
function topLevel(listed: Listed[]): Listed[] {
  const all = new Set(listed.flatMap(({ sources }) => sources));
  const inner = new Set<Source>();
  const behindRoutes = new Set<Definition>();
  for (const source of all) {
    if (isDefinition(source) && source["~defers"]) behindRoutes.add(source["~defers"]);
    if (!isGroup(source)) continue;
    for (const member of flatten(source.sources ?? [], source.name)) {
      all.add(member);
      inner.add(member);
    }
  }
  for (const definition of behindRoutes) {
    inner.add(definition);
    const targets = Object.values(definition.needs ?? {}).map((need) => need && targetOf(need));
    for (const target of targets) if (target && isDefinition(target)) behindRoutes.add(target);
  }
  return listed.filter(({ sources }) => {
    const isNew = sources.some((source) => !inner.has(source));
    for (const source of sources) inner.add(source);
    return isNew;
  });
}

/** Conditions in lazy modules cannot be evaluated here, so the names are read from the code. */
function packagesAskedAbout(files: string[]): string[] {
  const texts = files.filter((file) => existsSync(file)).map((file) => readFileSync(file, "utf8"));
  return texts.flatMap((text) =>
    [...text.matchAll(/\b(?:onPackage|isInstalled)\(\s*["'`]([@\w./-]+)["'`]/g)].map((match) => match[1])
  );
}
