// Decides, without running anything, which modules are worth importing to see their exports.
import { existsSync, readFileSync, realpathSync } from "node:fs";
import { isBuiltin } from "node:module";
import { dirname, isAbsolute, join } from "node:path";
import { fileURLToPath } from "node:url";
import { ancestorsOf, findPackage, type Project, readJsonc } from "../project.ts";
import type { ModuleGraph } from "./module-graph.ts";
import { packageOf } from "./modules.ts";
import { throughImportMap } from "./resolver.ts";
import type { Syntax, Value } from "./syntax.ts";

const VERNAL = /^(?:\w+:\/?)?(@vernal\/)?vernal([/@]|$)/;
const TEST_PLACE =
  /(^|\/|[.-])(_*(tests?|specs?|e2e|mocks?|fixtures?)_*|stories|test-(utils|helpers|setup))(\/|\.\w+$)/;
const TEST_TOOL = /^((node|bun):test|vitest|@jest\/globals|mocha|msw|vernal\/testing|(jsr:)?@std\/testing)([/@]|$)/;
const SCRIPT_PLACE = /(^|\/)(scripts?|bin|seeds?|seeders|migrations?)(\/|\.\w+$)/;

export const NO_SOURCE = "cannot export a source";
export const TEST = "is a test or a mock";
export const SCRIPT = "is a script";

/** Why a module is no part of the application, if its name or its text says so. A pattern that names it overrules its name. */
export function outsiderKind(module: string, { code, syntax, include }: {
  code: string;
  syntax: Syntax | undefined;
  include: readonly string[];
}): string | undefined {
  const place = TEST_PLACE.exec(module)?.[2];
  if (place && !include.some((pattern) => pattern.includes(place))) return TEST;
  if (syntax?.specifiers.some((specifier) => TEST_TOOL.test(specifier)) || /^Deno\.test\b/m.test(code)) return TEST;
  return code.startsWith("#!") ? SCRIPT : undefined;
}

/** Knows which imports may lead to Vernal, without which nothing can make a source. */
export class Triage {
  readonly #project: Project;
  readonly #graph: ModuleGraph;
  readonly #packages = new Map<string, boolean>();
  readonly #imports = new Map<string, boolean>();
  readonly #reaching: Set<string>;

  constructor(project: Project, graph: ModuleGraph) {
    this.#project = project;
    this.#graph = graph;
    const isSeed = (file: string) => {
      const path = join(project.root, file);
      return graph.edges(file).some((edge) => edge.external && this.#mayUseVernal(edge.path, dirname(path))) ||
        (existsSync(path) && readFileSync(path, "utf8").includes('"~kind"'));
    };
    this.#reaching = graph.dependents(graph.files.filter(isSeed), { onlyStatic: false });
  }

  /** The exports of a module that may be sources, or hold some. */
  candidatesIn(module: string, { values }: Syntax): Value[] {
    const bundled = new Map(this.#graph.edges(module).map((edge) => [edge.original, edge]));
    const leadsToVernal = (specifier: string) => {
      const edge = bundled.get(specifier);
      if (edge && !edge.external) return VERNAL.test(specifier) || this.#reaching.has(edge.path);
      return this.#mayUseVernal(specifier, dirname(join(this.#project.root, module)));
    };
    return values.filter(({ madeFrom }) => madeFrom.some(leadsToVernal));
  }

  /** Why a module is not to be imported, if it is not. */
  objectionTo(module: string, syntax: Syntax): string | undefined {
    const candidates = this.candidatesIn(module, syntax);
    if (!candidates.length) return NO_SOURCE;
    if (!syntax.doesWork || this.#graph.isImported(module)) return undefined;
    const isResult = (value: Value) => /^\(?await /.test(value.initializer) && !isMadeByVernal(value);
    return SCRIPT_PLACE.test(module) || candidates.every(isResult) ? SCRIPT : undefined;
  }

  /** For an import that is left to the runtime. What cannot be looked into may. */
  #mayUseVernal(written: string, from: string): boolean {
    const key = `${from} ${written}`;
    if (!this.#imports.has(key)) this.#imports.set(key, VERNAL.test(written) || this.#lookInto(written, from));
    return this.#imports.get(key)!;
  }

  #lookInto(written: string, from: string): boolean {
    const specifier = throughImportMap(written, this.#project).replace(/^file:.*/, (url) => fileURLToPath(url));
    if (isBuiltin(specifier) || /^(node:|bun(:|$)|jsr:\/?@std\/|<runtime>)/.test(specifier)) return false;
    const folder = isAbsolute(specifier)
      ? ancestorsOf(specifier).find((folder) => descriptorIn(folder)?.name) ?? dirname(specifier)
      : findPackage(packageOf(specifier), from);
    return !folder || this.#dependsOnVernal(realpathSync(folder));
  }

  #dependsOnVernal(folder: string): boolean {
    if (this.#packages.has(folder)) return this.#packages.get(folder)!;
    this.#packages.set(folder, false); // Packages may depend on each other.
    const { name, vernal, main = "index.js", ...lists } = descriptorIn(folder) ?? {};
    const needed = Object.keys({ ...lists.dependencies, ...lists.peerDependencies });
    const isDeclared = [name ?? "vernal", ...needed, ...Object.keys(lists.devDependencies ?? {})].some((name) =>
      VERNAL.test(name)
    );
    const entry = join(folder, `${main}`);
    const isUsed = () =>
      /\.[cm]?js$/.test(entry) && existsSync(entry) && /["']vernal["'/]/.test(readFileSync(entry, "utf8"));
    const result = !!vernal || isDeclared || isUsed() || needed.some((name) => {
      const dependency = findPackage(name, folder);
      return !!dependency && this.#dependsOnVernal(realpathSync(dependency));
    });
    this.#packages.set(folder, result);
    return result;
  }
}

/** Whether an export is made from something that its own module imports from Vernal. */
export function isMadeByVernal({ madeFrom }: Value): boolean {
  return madeFrom.some((specifier) => VERNAL.test(specifier));
}

type Descriptor =
  & { name?: string; main?: string; vernal?: object }
  & Partial<Record<"dependencies" | "peerDependencies" | "devDependencies", object>>;

function descriptorIn(folder: string): Descriptor | undefined {
  const path = join(folder, "package.json");
  return existsSync(path) ? readJsonc(path) : undefined;
}
