/** How many modules are named for one reason, unless all are asked for. */
const MOST_NAMED = 10;

/** What a scan did not list, and why. */
export class LeftOut {
  readonly #modules = new Map<string, { reason: string; isSuspect?: boolean }>();
  readonly #notes = new Set<string>();

  /** A later reason replaces an earlier one. A module that is suspected of having sources gets a warning. */
  add(module: string, reason: string, { isSuspect }: { isSuspect?: boolean } = {}): void {
    this.#modules.set(module, { reason, isSuspect });
  }

  remove(module: string): void {
    this.#modules.delete(module);
  }

  note(line: string): void {
    this.#notes.add(line);
  }

  lines({ verbose }: { verbose?: boolean }): string[] {
    const lines: string[] = [];
    const counts = new Map<string, number>();
    for (const [module, { reason, isSuspect }] of this.#modules) {
      if (isSuspect) {
        lines.push(`warning: ${module} ${reason}, so no source of it is listed. Move its sources, or --exclude it.`);
        continue;
      }
      counts.set(reason, (counts.get(reason) ?? 0) + 1);
      if (verbose || counts.get(reason)! <= MOST_NAMED) lines.push(`Not listed: ${module} ${reason}`);
    }
    for (const [reason, count] of verbose ? [] : counts) {
      if (count > MOST_NAMED) lines.push(`Not listed: ${count - MOST_NAMED} more, each of which ${reason} (--verbose)`);
    }
    return [...lines, ...this.#notes];
  }
}
