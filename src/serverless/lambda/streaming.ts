// Response streaming on the managed Node runtime, which offers it through a global.
import type { LambdaContext } from "./context.ts";
import { type Head, StreamedResult } from "./http/result.ts";

type Handle = (event: unknown, context: LambdaContext) => Promise<unknown>;

interface ResponseStream {
  setContentType(type: string): void;
  write(chunk: string | Uint8Array, done?: (error?: Error | null) => void): void;
  end(): void;
}

interface AwsLambda {
  streamifyResponse(handler: (event: unknown, stream: ResponseStream, context: LambdaContext) => Promise<void>): Handle;
  HttpResponseStream: { from(stream: ResponseStream, head: Head): ResponseStream };
}

/** The global, if this is the managed runtime. Elsewhere the AWS SDK may have made an empty one. */
export function managedStreaming(): AwsLambda | undefined {
  const { awslambda } = globalThis as { awslambda?: Partial<AwsLambda> };
  return awslambda?.streamifyResponse && awslambda as AwsLambda;
}

/** A handler that the runtime calls with a stream. If it throws, the runtime ends the stream and reports the error. */
export function streamingHandler(awslambda: AwsLambda, handle: Handle): Handle {
  return awslambda.streamifyResponse(async (event, stream, context) => {
    const result = await handle(event, context);
    if (result instanceof StreamedResult) {
      await result.send(
        // The head goes out with the first write, so there has to be one even if the body is empty or slow.
        () => (stream = awslambda.HttpResponseStream.from(stream, result.head)).write(""),
        (chunk) => new Promise((resolve, reject) => stream.write(chunk, (error) => error ? reject(error) : resolve())),
      );
    } else {
      stream.setContentType("application/json");
      stream.write(JSON.stringify(result) ?? "null");
    }
    stream.end();
  });
}
