import { type FSWatcher, readdirSync, statSync, watch } from "node:fs";
import { join, relative, resolve, sep } from "node:path";
import { sleep } from "../../base/async.ts";
import { matcherOf } from "../../base/glob.ts";
import { isTest } from "../../boot/development/fingerprints.ts";
import type { MadeFrom } from "../build/manifest.ts";
import { SCHEMA_FILE } from "../config/schema-file.ts";

/** Events only say when to look. Where there are none, as on some mounted folders, the looks are this far apart. */
const POLL_INTERVAL = 500;
/** An editor may save in several steps. */
const SETTLING_TIME = 10;
const NEVER = /^(\.(?!env($|\.))|node_modules$|dist$)|\.(log|out|tmp|blob|db|sqlite[\w-]*)$|~$/;
/** Other files count only if the build has read them, since the application may be writing them. */
const ALWAYS =
  /\.([cm]?[jt]sx?|ya?ml|properties)$|(^|\/)(\.env[^/]*|(package(-lock)?|deno|tsconfig)\.jsonc?|(bun|deno)\.lock)$/;

/** Tells which of a project's sources and config files have been changed, added or removed. */
export class Changes {
  isClosed = false;
  readonly #root: string;
  readonly #manifest: string;
  readonly #watchers = new Map<string, FSWatcher>();
  #stamps: Map<string, string>;
  /** What the modules import from elsewhere, such as the packages of a workspace. */
  #outside: string[] = [];
  #matters: (path: string) => boolean = () => true;
  #wake = () => {};

  constructor(root: string, manifest: string) {
    this.#root = root;
    this.#manifest = relative(root, manifest).split(sep).join("/");
    this.#stamps = this.#look();
  }

  /** Takes note of what a build has read. While something is broken, any file may be the one that mends it. */
  follow(madeFrom: MadeFrom | undefined, { isBroken = !madeFrom } = {}): void {
    const [files, isConfig] = [new Set(madeFrom?.files), matcherOf(madeFrom?.globs ?? [])];
    this.#matters = (path) => files.has(path) || isConfig(path) || (!isTest(path) && (isBroken || ALWAYS.test(path)));
    if (!madeFrom) return;
    // What a failed application wrote as it went must not start it again.
    if (isBroken) {
      for (const [path, stamp] of this.#look()) {
        if (!files.has(path) && !isConfig(path) && !ALWAYS.test(path)) this.#stamps.set(path, stamp);
      }
    }
    this.#outside = madeFrom.files.filter((path) => path.startsWith("../") && !path.includes("node_modules/"));
    for (const path of this.#outside) if (!this.#stamps.has(path)) this.#stamps.set(path, this.#stampOf(path));
  }

  hasPending(): boolean {
    return this.#changedIn(this.#look()).length > 0;
  }

  /** Waits for files to change, and gives their paths. Gives none once it is closed. */
  async next(): Promise<string[]> {
    while (!this.isClosed) {
      const stamps = this.#look();
      const paths = this.#changedIn(stamps);
      this.#stamps = stamps;
      if (paths.length) return paths;
      await new Promise<void>((resolve) => {
        const timer = setTimeout(resolve, POLL_INTERVAL + stamps.size / 2);
        this.#wake = () => {
          clearTimeout(timer);
          resolve();
        };
      });
      await sleep(SETTLING_TIME);
    }
    return [];
  }

  close(): void {
    this.isClosed = true;
    for (const watcher of this.#watchers.values()) watcher.close();
    this.#watchers.clear();
    this.#wake();
  }

  #changedIn(stamps: Map<string, string>): string[] {
    const isFollowed = (path: string) => stamps.has(path) || !path.startsWith("../");
    return [...new Set([...stamps.keys(), ...this.#stamps.keys()])]
      .filter((path) => stamps.get(path) !== this.#stamps.get(path) && isFollowed(path) && this.#matters(path));
  }

  /** A stamp for each file. It watches the folders that it finds, and lets go of those that are gone. */
  #look(): Map<string, string> {
    const stamps = new Map(this.#outside.map((path) => [path, this.#stampOf(path)]));
    const folders = new Set([""]);
    for (const folder of folders) {
      try {
        for (const entry of readdirSync(join(this.#root, folder), { withFileTypes: true })) {
          const path = folder + entry.name;
          if (NEVER.test(entry.name) || path === this.#manifest || path === SCHEMA_FILE) continue;
          if (entry.isDirectory()) folders.add(`${path}/`);
          else stamps.set(path, this.#stampOf(path));
        }
        if (this.isClosed || this.#watchers.has(folder)) continue;
        const wake = () => this.#wake();
        this.#watchers.set(folder, watch(join(this.#root, folder), wake).on("error", wake));
      } catch { /* The folder has gone, or the system has no more watchers to give. The next look will tell. */ }
    }
    for (const [folder, watcher] of this.#watchers) {
      if (!folders.has(folder) && this.#watchers.delete(folder)) watcher.close();
    }
    return stamps;
  }

  #stampOf(path: string): string {
    try {
      const { mtimeMs, ctimeMs, size } = statSync(resolve(this.#root, path));
      return `${mtimeMs} ${ctimeMs} ${size}`;
    } catch {
      return "missing";
    }
  }
}
