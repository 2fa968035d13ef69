import { fail, quote } from "../base/errors.ts";
import { exceeded, MAX_FILE_BYTES } from "../environment/limits.ts";
import { type Files, openFiles } from "../host/files.ts";
import type { Logger } from "../logging/logger.ts";
import { decode } from "./formats/text.ts";
import type { StoreInput } from "./store.ts";

/** The file system as configuration sees it: within Deno's permissions, within the size limit, and with clear errors. */
export class Disk {
  readonly files: Files;
  readonly #log: Logger;
  readonly #listings = new Map<string, string[] | undefined>();
  readonly #skipped = new Set<string>();

  static open({ host, options, log }: StoreInput): Disk | undefined {
    const files = openFiles(host.runtime, options.cwd);
    return files && new Disk(files, log);
  }

  constructor(files: Files, log: Logger) {
    this.files = files;
    this.#log = log;
  }

  list(folder: string, wanted: readonly string[] = []): string[] | undefined {
    if (!this.files.mayRead(folder)) {
      this.#skip(folder || "./");
      const allowed = wanted.filter((name) => this.has(folder + name));
      return allowed.length ? allowed : undefined;
    }
    if (!this.#listings.has(folder)) {
      this.#listings.set(
        folder,
        readable(folder, () => this.files.list(folder))?.sort(),
      );
    }
    return this.#listings.get(folder);
  }

  has(path: string): boolean {
    return this.files.mayRead(path) && !!readable(path, () => this.files.stat(path));
  }

  /** `undefined` if there is no such file, or no permission to look. */
  bytes(path: string): Uint8Array | undefined {
    if (!this.files.mayRead(path)) return this.#skip(path);
    const bytes = readable(path, () => this.files.read(path, MAX_FILE_BYTES));
    if (bytes && bytes.length > MAX_FILE_BYTES) exceeded(path, "file size in bytes", MAX_FILE_BYTES);
    return bytes;
  }

  text(path: string): string | undefined {
    const bytes = this.bytes(path);
    return bytes && decode(bytes, path);
  }

  #skip(path: string): undefined {
    if (this.#skipped.has(path)) return;
    this.#skipped.add(path);
    this.#log.warn(`Skipped ${quote(path)}, where config could be: no permission to read it. Pass --allow-read.`);
  }
}

function readable<T>(path: string, read: () => T): T {
  try {
    return read();
  } catch (error) {
    const reason = (error as { code?: string }).code ?? (error as Error).name;
    fail("config-unreadable", `Cannot read ${quote(path || "./")}: ${reason}`, "Check its owner and permissions.");
  }
}
