import { messageOf } from "../../base/errors.ts";
import { globals } from "../../host/globals.ts";
import type { Runtime } from "../../host/runtime.ts";

export interface Reply {
  readonly status: number;
  readonly body: string;
  header(name: string): string | undefined;
}

/** A client of Lambda's Runtime API. No call has a timeout: a poll may be frozen for days. */
export class RuntimeApi {
  readonly #base: string;
  readonly #runtime: Runtime;

  constructor(address: string, runtime: Runtime) {
    this.#base = `http://${address}/2018-06-01/runtime/`;
    this.#runtime = runtime;
  }

  async get(path: string): Promise<Reply> {
    const reply = await this.#send(path, { method: "GET", headers: {} });
    if (reply.status !== 200) throw new Error(`The Runtime API answered ${reply.status} to ${path}`);
    return reply;
  }

  post(path: string, body: string, headers: Record<string, string>): Promise<Reply> {
    return this.#send(path, { method: "POST", body, headers: { "content-type": "application/json", ...headers } });
  }

  /** Reports an error, without its stack: the invoker sees this. */
  postError(
    path: string,
    { type, error }: { type: string; error: unknown },
    headers: Record<string, string> = {},
  ): Promise<Reply> {
    const body = JSON.stringify({ errorType: type, errorMessage: messageOf(error), stackTrace: [] });
    return this.post(path, body, { ...headers, "lambda-runtime-function-error-type": type.replace(/[^\w.]/g, "_") });
  }

  async #send(path: string, init: { method: string; headers: Record<string, string>; body?: string }): Promise<Reply> {
    if (this.#runtime !== "node") {
      const response = await fetch(this.#base + path, { ...init, timeout: false } as RequestInit); // Bun has one by default.
      return {
        status: response.status,
        body: await response.text(),
        header: (name) => response.headers.get(name) ?? undefined,
      };
    }
    // Node's fetch gives up after five minutes, and cannot be told not to.
    const { request } = globals.process.getBuiltinModule("node:http");
    return await new Promise((resolve, reject) => {
      request(this.#base + path, init, (response) => {
        let body = "";
        response.setEncoding("utf8").on("data", (chunk) => body += chunk).on("error", reject);
        response.on(
          "end",
          () => resolve({ status: response.statusCode!, body, header: (name) => response.headers[name] as string }),
        );
      }).on("error", reject).end(init.body);
    });
  }
}
