import type { Metafile } from "esbuild";

/** Who imports whom among a project's modules, known without evaluating any. */
export class ModuleGraph {
  readonly #inputs: Metafile["inputs"];
  readonly #exporting: Set<string | undefined>;

  constructor({ inputs, outputs }: Metafile) {
    this.#inputs = inputs;
    this.#exporting = new Set(
      Object.values(outputs).filter(({ exports }) => exports.length).map(({ entryPoint }) => entryPoint),
    );
  }

  get files(): string[] {
    return Object.keys(this.#inputs);
  }

  hasExports(module: string): boolean {
    return this.#exporting.has(module);
  }

  imports(module: string, kind: "import-statement" | "dynamic-import"): string[] {
    return (this.#inputs[module]?.imports ?? []).filter((edge) => edge.kind === kind && !edge.external).map((
      { path },
    ) => path);
  }

  /** The modules, and all that they import statically, each after its imports. */
  closure(modules: Iterable<string>): Set<string> {
    const entered = new Set<string>();
    const ordered = new Set<string>();
    const visit = (module: string) => {
      if (entered.has(module)) return;
      entered.add(module);
      this.imports(module, "import-statement").forEach(visit);
      ordered.add(module);
    };
    for (const module of modules) visit(module);
    return ordered;
  }

  /** The modules that are behind an `import()`: its targets, and what only those import. */
  lazyAmong(modules: readonly string[]): Set<string> {
    const targets = modules.flatMap((module) => this.imports(module, "dynamic-import"));
    const behind = this.closure(targets);
    const eager = this.closure(modules.filter((module) => !behind.has(module)));
    return new Set(modules.filter((module) => targets.includes(module) || !eager.has(module)));
  }
}
