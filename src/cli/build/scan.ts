import { existsSync, readFileSync } from "node:fs";
import { join, relative } from "node:path";
import { messageOf } from "../../base/errors.ts";
import { isModule, isTest } from "../../boot/development/fingerprints.ts";
import { bundle } from "../bundler.ts";
import { CommandError } from "../command.ts";
import type { Project } from "../project.ts";
import { bundleModules, prepareModules } from "./evaluate.ts";
import { LeftOut } from "./left-out.ts";
import { type Exported, type Listed, listingOf } from "./listing.ts";
import { ModuleGraph } from "./module-graph.ts";
import { findModules, findStarters, type StarterModule } from "./modules.ts";
import { resolver, type ResolverOptions } from "./resolver.ts";
import { readSyntax, type Syntax } from "./syntax.ts";
import { applicationTexts } from "./texts.ts";
import { isMadeByVernal, NO_SOURCE, outsiderKind, TEST, Triage } from "./triage.ts";

export type { Listed };

export interface Found {
  readonly listed: readonly Listed[];
  /** The packages that the code asks about with `onPackage`. */
  readonly packages: readonly string[];
  /** The code of the application and its starters. */
  readonly texts: readonly string[];
  /** What was left out, and why. */
  readonly notes: readonly string[];
  /** Every file that the modules import, from the project's folder. */
  readonly files: readonly string[];
  /** The patterns that the modules were found by. */
  readonly patterns: { readonly include: readonly string[]; readonly exclude: readonly string[] };
}

export interface ScanOptions {
  readonly out: string;
  readonly include?: readonly string[];
  readonly exclude?: readonly string[];
  readonly mayBeEmpty?: boolean;
  /** Whether to name every module that is left out, however many there are. */
  readonly verbose?: boolean;
}

/** What the texts of the modules say. */
interface Reading {
  readonly syntaxes: ReadonlyMap<string, Syntax | undefined>;
  /** Those that may export a source, or load one that does. */
  readonly roots: readonly string[];
  readonly starters: readonly StarterModule[];
  readonly leftOut: LeftOut;
}

const MANIFEST = "stub:manifest";

/** Finds the sources that the project's modules export and that its dependencies declare. */
export async function scan(project: Project, options: ScanOptions): Promise<Found> {
  const { root, vernal } = project;
  const { out } = options;
  const include = options.include ?? vernal.include ?? ["src/**"];
  const exclude = [...vernal.exclude ?? [], ...options.exclude ?? []];
  const { modules: matching, links } = findModules(root, { include, exclude });
  const modules = matching.filter((module) => join(root, module) !== out && !isTest(module));
  if (!modules.length && !options.mayBeEmpty) {
    throw new CommandError(
      `No module matches ${include.join(", ")} in ${root}`,
      "Say where the application's modules are with --include.",
    );
  }
  const leftOut = new LeftOut();
  for (const link of links) leftOut.add(link, "is a link, which is not followed", { isSuspect: true });
  for (const test of matching.filter(isTest)) leftOut.add(test, TEST);
  const syntaxes = new Map(
    await Promise.all(modules.map(async (module) => [module, await readSyntax(join(root, module))] as const)),
  );
  const roots = modules.filter((module) => {
    const [code, syntax] = [readFileSync(join(root, module), "utf8"), syntaxes.get(module)];
    const kind = outsiderKind(module, { code, syntax, include });
    leftOut.add(module, kind ?? NO_SOURCE, { isSuspect: syntax?.values.some(isMadeByVernal) });
    if (/["'][^"']*\.manifest\b/.test(code) && /import\s*\{[^}]*\bmain\b[^}]*}\s*from\s*["']vernal["']/.test(code)) {
      leftOut.note(`In ${module}, call the manifest's own .main(): main() brings the YAML parser into a bundle`);
    }
    // The bundler says best what is wrong with a module that cannot be parsed.
    return !kind && (!syntax || syntax.values.length > 0 || (syntax.hasExports && code.includes("import(")));
  });

  const starters = findStarters(project);
  const reading = { syntaxes, roots, starters, leftOut };
  const isStarter = (specifier: string) => starters.some(({ starter }) => `${specifier}/`.startsWith(`${starter}/`));
  const found = await scanWith(project, reading, { out, bundles: isStarter }).catch((error) => {
    // A package that imports another host's built-in can be given the stand-in only if it is bundled too.
    if (!/\b(cloudflare|bun)[:']/.test(messageOf(error))) throw error;
    return scanWith(project, reading, { out, bundles: () => true });
  });
  const patterns = { include, exclude: [...exclude, ...links, relative(root, out).replaceAll("\\", "/")] };
  return { ...found, patterns, notes: leftOut.lines(options) };
}

async function scanWith(
  project: Project,
  { syntaxes, roots, starters, leftOut }: Reading,
  options: ResolverOptions,
): Promise<Omit<Found, "notes" | "patterns">> {
  const { root } = project;
  const plugin = resolver(project, options);
  const declared = await Promise.all(starters.map((starter) => specifierOf(starter, project, options.out)));
  const { metafile } = await bundleModules(root, [...roots.map((module) => `./${module}`), ...declared], plugin);
  const graph = new ModuleGraph(metafile);
  const triage = new Triage(project, graph);

  const entries = graph.dependents([MANIFEST], { onlyStatic: true });
  const libraries = roots.filter((module) => !entries.has(module));
  const lazy = graph.lazyAmong(libraries);
  const targets = graph.targetsOf(libraries);
  const wanted = roots.filter((module) => {
    const syntax = syntaxes.get(module)!;
    const reason = entries.has(module)
      ? "imports the manifest"
      : lazy.has(module)
      ? "is loaded through an import()"
      : triage.objectionTo(module, syntax);
    if (reason) leftOut.add(module, reason, { isSuspect: !lazy.has(module) && syntax.values.some(isMadeByVernal) });
    return !reason;
  });

  // Each after its imports, so that no chain of imports is ever deep, and a module that starts something is known.
  const reached = graph.closure(wanted);
  const inOrder = [...reached].filter((module) => isModule(module) && !module.includes("node_modules/"));
  const evaluate = await prepareModules(root, [...inOrder.map((module) => `./${module}`), ...declared], plugin);
  const namespaces = new Map<string, Record<string, unknown>>();
  const starting = new Set<string>();
  for (const module of inOrder) {
    const importsEntry = graph.imports(module, "import-statement").some((other) => starting.has(other));
    const namespace = importsEntry ? undefined : await evaluate(`./${module}`);
    if (namespace) namespaces.set(module, namespace);
    else starting.add(module);
  }
  for (const module of starting) leftOut.add(module, "starts an application when it is imported");

  // A module that another has imported has run anyway, so its exports count whatever its name or its text says.
  const exports: Exported[] = [...syntaxes].flatMap(([module, syntax]) => {
    if (!namespaces.has(module) || targets.has(module)) return [];
    leftOut.remove(module);
    return exportsOf(join(root, module), namespaces.get(module), triage.candidatesIn(module, syntax!));
  });
  for (const module of declared) exports.push(...exportsOf(module, await evaluate(module)));
  const mayOverlap = [...targets].some((module) => reached.has(module) || syntaxes.get(module)?.passesOn);
  return {
    listed: await listingOf(exports, { root, mayOverlap, note: (line) => leftOut.note(line) }),
    files: graph.files,
    packages: packagesAskedAbout(graph.files.map((file) => join(root, file))),
    texts: applicationTexts(root, [...new Set([...graph.files, ...syntaxes.keys()])], {
      ...options,
      starters: starters.map(({ starter }) => starter),
    }),
  };
}

function exportsOf(module: string, namespace: Record<string, unknown> = {}, values: Syntax["values"] = []): Exported[] {
  const written = new Map(values.map((value) => [value.name, value]));
  return Object.keys(namespace).sort().map((name) => ({
    module,
    name,
    value: namespace[name],
    written: written.get(name),
  }));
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
  const edge = result ? result.metafile.inputs["<stdin>"].imports[0] : undefined;
  if (edge && !edge.external && !edge.path.startsWith("missing:")) return specifier!;
  if (/\.m?[jt]sx?$/.test(file) && existsSync(file)) return file;
  throw new CommandError(
    `${starter} declares ${
      specifier ?? relative(project.root, file)
    } in its "vernal.sources", which cannot be imported`,
    `Install ${starter} directly, and check that its "exports" has that path.`,
  );
}

/** Conditions in lazy modules cannot be evaluated here, so the names are read from the code. */
function packagesAskedAbout(files: string[]): string[] {
  const texts = files.filter((file) => existsSync(file)).map((file) => readFileSync(file, "utf8"));
  return texts.flatMap((text) =>
    [...text.matchAll(/\b(?:onPackage|isInstalled)\(\s*["'`]([@\w./-]+)["'`]/g)].map((match) => match[1])
  );
}
