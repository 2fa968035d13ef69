import type { Metafile } from "esbuild";
import { reachable } from "../../base/reachable.ts";

/** Who imports whom among a project's modules, known without evaluating any. Nothing here recurses. */
export class ModuleGraph {
  readonly #inputs: Metafile["inputs"];
  readonly #importers = new Map<string, { module: string; isStatic: boolean }[]>();

  constructor({ inputs: { "<stdin>": _list, ...inputs } }: Metafile) {
    this.#inputs = inputs;
    for (const [module, { imports }] of Object.entries(inputs)) {
      for (const { path, kind } of imports) {
        if (!this.#importers.has(path)) this.#importers.set(path, []);
        this.#importers.get(path)!.push({ module, isStatic: kind === "import-statement" });
      }
    }
  }

  get files(): string[] {
    return Object.keys(this.#inputs);
  }

  edges(module: string): Metafile["inputs"][string]["imports"] {
    return this.#inputs[module]?.imports ?? [];
  }

  imports(module: string, kind: "import-statement" | "dynamic-import"): string[] {
    return this.edges(module).filter((edge) => edge.kind === kind && !edge.external).map(({ path }) => path);
  }

  isImported(module: string): boolean {
    return this.#importers.has(module);
  }

  /** The modules, and all that they import statically, each after its imports. */
  closure(modules: Iterable<string>): Set<string> {
    const entered = new Set<string>();
    const ordered = new Set<string>();
    const trail = [{ module: "", waiting: [...modules].reverse() }];
    while (trail.length) {
      const next = trail.at(-1)!.waiting.pop();
      if (next === undefined) ordered.add(trail.pop()!.module);
      else if (!entered.has(next)) {
        entered.add(next);
        trail.push({ module: next, waiting: this.imports(next, "import-statement").reverse() });
      }
    }
    ordered.delete("");
    return ordered;
  }

  /** The modules, and all that import them, however indirectly. */
  dependents(modules: Iterable<string>, { onlyStatic }: { onlyStatic: boolean }): Set<string> {
    return reachable(modules, (target) => {
      const importers = this.#importers.get(target) ?? [];
      return importers.filter(({ isStatic }) => isStatic || !onlyStatic).map(({ module }) => module);
    });
  }

  /** The targets of the modules' `import()`s. */
  targetsOf(modules: readonly string[]): Set<string> {
    return new Set(modules.flatMap((module) => this.imports(module, "dynamic-import")));
  }

  /** The modules that are behind an `import()`: its targets, and what only those import. */
  lazyAmong(modules: readonly string[]): Set<string> {
    const targets = this.targetsOf(modules);
    const behind = this.closure(targets);
    const outside = modules.filter((module) => !behind.has(module));
    // A lazy module may import the very module that loads it. That one is eager unless something else loads it first.
    const loaded = this.#loadedBy(outside);
    const loaders = modules.filter((module) =>
      !loaded.has(module) && !targets.has(module) && this.closure(this.targetsOf([module])).has(module)
    );
    const reach = new Map(loaders.map((module) => [module, this.#loadedBy([module])]));
    const outermost = loaders.filter((module) =>
      loaders.every((other) => !reach.get(other)!.has(module) || reach.get(module)!.has(other))
    );
    const eager = this.closure([...outside, ...outermost]);
    return new Set(modules.filter((module) => targets.has(module) || !eager.has(module)));
  }

  /** The modules, and all that they import, at once or later. */
  #loadedBy(modules: readonly string[]): Set<string> {
    return reachable(modules, (module) => this.edges(module).map(({ path }) => path));
  }
}
