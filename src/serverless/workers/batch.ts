import type { QueueBatch, QueueMessage } from "./events.ts";

/**
 * A view of a batch that keeps what is said of its messages for as long as `isUndecided`. An acknowledgement is final
 * on Cloudflare, so one that went out before a commit failed would lose the message.
 */
export function deferVerdicts(
  batch: QueueBatch,
  isUndecided: () => boolean,
): { batch: QueueBatch; pass(hasSucceeded: boolean): void } {
  const kept: { isAck: boolean; say(): void }[] = [];
  const verdict = (isAck: boolean, say: () => void) => {
    if (isUndecided()) kept.push({ isAck, say });
    else say();
  };
  const messages = batch.messages?.map((message): QueueMessage => ({
    id: message.id,
    timestamp: message.timestamp,
    body: message.body,
    attempts: message.attempts,
    ack: () => verdict(true, () => message.ack()),
    retry: (...options) => verdict(false, () => message.retry(...options)),
  }));
  return {
    batch: {
      queue: batch.queue,
      metadata: batch.metadata,
      messages,
      ackAll: () => verdict(true, () => batch.ackAll()),
      retryAll: (...options) => verdict(false, () => batch.retryAll(...options)),
    },
    pass(hasSucceeded) {
      for (const { isAck, say } of kept.splice(0)) if (hasSucceeded || !isAck) say();
    },
  };
}
