import { fail, quote } from "../../base/errors.ts";
import type { CommonOptions, Definition } from "../../context/definition.ts";
import type { Needs, Supplied } from "../../context/needs.ts";
import type { Logger } from "../../logging/logger.ts";
import type { LambdaContext } from "./context.ts";
import { type FunctionDefinition, lambdaFunction } from "./function.ts";

/** One message from SQS. */
export interface SqsMessage {
  /** The id that SQS gave it. */
  readonly messageId: string;
  /** What deletes it, or changes its visibility. */
  readonly receiptHandle: string;
  /** What the sender sent. */
  readonly body: string;
  /** What SQS knows of it, such as `ApproximateReceiveCount` and `MessageGroupId`. */
  readonly attributes: Readonly<Record<string, string | undefined>>;
  /** What the sender attached. A binary value is in base64. */
  readonly messageAttributes: Readonly<
    Record<string, { dataType: string; stringValue?: string; binaryValue?: string } | undefined>
  >;
  /** The queue. */
  readonly eventSourceARN: string;
}

/** What {@linkcode sqsFunction} takes. */
export interface SqsFunctionOptions<N extends Needs> extends CommonOptions<N> {
  /** Handles one message, in a scope of its own. If it or an `onComplete` throws, the message goes back to the queue. */
  run(needs: Supplied<N>, message: SqsMessage, context: LambdaContext): unknown;
}

/**
 * A `lambdaFunction` that handles a batch from SQS one message after another, and has Lambda retry only those that
 * fail. The event source mapping must have `ReportBatchItemFailures` on, or Lambda deletes those too.
 *
 * @example
 * ```ts
 * import { sqsFunction } from "vernal/lambda";
 *
 * export const orders = sqsFunction({ name: "orders", run: (_, { body }) => console.log(JSON.parse(body).id) });
 * ```
 */
export function sqsFunction<N extends Needs = Record<never, never>>(
  options: SqsFunctionOptions<N>,
): Definition {
  const definition: FunctionDefinition = {
    ...lambdaFunction<N, SqsMessage>(options),
    "~split": (event, handle, log) => handleBatch(messagesOf(event, options.name), handle, log),
  };
  return definition;
}

function messagesOf(event: unknown, name: string): SqsMessage[] {
  const records = (event as { Records?: unknown } | null)?.Records;
  if (Array.isArray(records) && records.every((record) => record?.messageId)) return records;
  fail(
    "invalid-argument",
    `The event for ${quote(name)} is not a batch from SQS`,
    "Use lambdaFunction() for a function that gets other events.",
  );
}

async function handleBatch(
  messages: SqsMessage[],
  handle: (message: SqsMessage) => unknown,
  log: Logger,
): Promise<object> {
  const batchItemFailures: { itemIdentifier: string }[] = [];
  const errors: unknown[] = [];
  const stoppedGroups = new Set<string | undefined>();
  for (const message of messages) {
    const { messageId, attributes, eventSourceARN } = message;
    // In a FIFO queue, no message may overtake one of its group that has failed.
    if (stoppedGroups.has(attributes?.MessageGroupId)) {
      log.warn(`Message ${messageId} was not handled, because an earlier one of its group failed`);
      batchItemFailures.push({ itemIdentifier: messageId });
      continue;
    }
    try {
      await handle(message);
    } catch (error) {
      log.error(`Message ${messageId} failed`, { error });
      errors.push(error);
      batchItemFailures.push({ itemIdentifier: messageId });
      if (eventSourceARN?.endsWith(".fifo")) stoppedGroups.add(attributes?.MessageGroupId);
    }
  }
  // A failed invocation shows in Lambda's metrics, and returns the batch however the mapping is set.
  if (errors.length && batchItemFailures.length === messages.length) {
    throw new AggregateError(errors, `None of the batch's ${messages.length} messages was handled`);
  }
  return { batchItemFailures };
}
