// The parts of each runtime's globals that Vernal uses, typed here so that no runtime's type package is needed.
import type { Runtime } from "./runtime.ts";

interface Permission {
  name: string;
  variable?: string;
  path?: string;
  host?: string;
}

export interface DenoGlobal {
  args: string[];
  pid: number;
  env: { toObject(): Record<string, string>; get(name: string): string | undefined };
  permissions: { querySync(descriptor: Permission): { state: string } };
  stdout: { isTerminal(): boolean };
  build: { os: string };
  cwd(): string;
  exit(code: number): never;
  addSignalListener(signal: string, listener: () => void): void;
  removeSignalListener(signal: string, listener: () => void): void;
  openSync(path: string): { readSync(bytes: Uint8Array): number | null; close(): void };
  readDirSync(path: string): Iterable<{ name: string; isDirectory: boolean; isSymlink: boolean }>;
  statSync(path: string): { isDirectory: boolean };
  serve(
    options: object,
    handler: (request: Request, info: { completed: Promise<void> }) => unknown,
  ): { addr: { port?: number }; shutdown(): Promise<void>; unref(): void };
  upgradeWebSocket(request: Request, options?: object): { socket: WebSocket; response: Response };
}

export interface BunServer {
  readonly port?: number;
  stop(force?: boolean): Promise<void>;
  timeout(request: Request, seconds: number): void;
  upgrade(request: Request, options?: { data?: object }): boolean;
}

export interface BunGlobal {
  enableANSIColors: boolean;
  serve(options: object): BunServer;
}

interface Globals {
  Deno?: DenoGlobal;
  Bun?: BunGlobal;
  WebSocketPair?: unknown;
  /** Never read this on Deno: the first touch loads its Node layer, which takes tens of milliseconds. */
  process: NodeJS.Process;
  Buffer: { from(text: string): Uint8Array };
  addEventListener(type: string, listener: (event: Event) => void): void;
  removeEventListener(type: string, listener: (event: Event) => void): void;
}

export const globals: Globals = globalThis as unknown as Globals;

/** `process` may exist on any of them, so it is asked last. */
export function detectRuntime(): Runtime {
  if (globals.Deno) return "deno";
  if (globals.Bun) return "bun";
  if (globals.WebSocketPair) return "workerd";
  return globals.process?.versions?.node ? "node" : "other";
}

/** Whether Deno grants a permission. Asking this way never prompts. */
export function isGranted(descriptor: Permission): boolean {
  return !globals.Deno || globals.Deno.permissions.querySync(descriptor).state === "granted";
}
