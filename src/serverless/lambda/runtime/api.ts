import { messageOf } from "../../../base/errors.ts";
import { base64Of } from "../base64.ts";
import type { StreamedResult } from "../http/result.ts";
import { type Fields, type Producer, type Reply, send } from "./http-client.ts";

const ERROR_TYPE = "lambda-runtime-function-error-type";
const ERROR_BODY = "lambda-runtime-function-error-body";

/** An error as the invoker sees it, which is why it has no stack. */
export interface Failure {
  readonly errorType: string;
  readonly errorMessage: string;
}

export function failureOf(error: unknown, type?: string): Failure {
  return { errorType: type ?? (error instanceof Error ? `${error.name}` : "Error"), errorMessage: messageOf(error) };
}

/** A client of Lambda's Runtime API. `headers` go with every post. */
export class RuntimeApi {
  readonly #address: string;
  readonly #headers: Fields;

  constructor(address: string, headers: Fields = {}) {
    this.#address = address;
    this.#headers = headers;
  }

  /** A client for answering `invocation`, whose id Lambda wants back if it gave one. */
  answering(invocation: Reply): RuntimeApi {
    const id = invocation.headers.get("lambda-runtime-invocation-id");
    return new RuntimeApi(this.#address, id ? { "lambda-runtime-invocation-id": id } : {});
  }

  async get(path: string): Promise<Reply> {
    const reply = await send(this.#url(path), { method: "GET" });
    if (reply.status !== 200) throw new Error(`The Runtime API answered ${reply.status} to ${path}`);
    return reply;
  }

  post(path: string, body: string | Producer, headers?: Fields): Promise<Reply> {
    const all = { "content-type": "application/json", ...this.#headers, ...headers };
    return send(this.#url(path), { method: "POST", body, headers: all });
  }

  postError(path: string, failure: Failure): Promise<Reply> {
    return this.post(path, bodyOf(failure), {
      [ERROR_TYPE]: typeOf(failure),
      "lambda-runtime-function-xray-error-cause": xRayCauseOf(failure),
    });
  }

  /** Posts a response as it is produced. The status has gone by the time its body fails, so that is told in trailers. */
  postStream(path: string, result: StreamedResult, onError: (error: unknown) => void): Promise<Reply> {
    const encode = (text: string) => new TextEncoder().encode(text);
    const produce: Producer = async (write): Promise<Fields> => {
      try {
        await result.send(() => write(encode(JSON.stringify(result.head) + "\0".repeat(8))), write);
        return {};
      } catch (error) {
        onError(error);
        const failure = failureOf(error);
        return { [ERROR_TYPE]: typeOf(failure), [ERROR_BODY]: base64Of(encode(bodyOf(failure))) };
      }
    };
    return this.post(path, produce, {
      "content-type": "application/vnd.awslambda.http-integration-response",
      "lambda-runtime-function-response-mode": "streaming",
      "trailer": `${ERROR_TYPE}, ${ERROR_BODY}`,
    });
  }

  #url(path: string): URL {
    return new URL(`http://${this.#address}/2018-06-01/runtime/${path}`);
  }
}

function bodyOf(failure: Failure): string {
  return JSON.stringify({ ...failure, stackTrace: [] });
}

function typeOf({ errorType }: Failure): string {
  return errorType.replace(/[^\w.]/g, "_");
}

/** What X-Ray shows on the failed segment. It travels in a header, so it is short and in ASCII. */
function xRayCauseOf(failure: Failure): string {
  const exception = { type: typeOf(failure), message: failure.errorMessage.slice(0, 1000), stack: [] };
  return JSON.stringify({ working_directory: "", exceptions: [exception], paths: [] })
    .replace(/[^ -~]/g, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`);
}
