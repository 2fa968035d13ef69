// The events that Cloudflare hands a Worker, typed here so that no package of its types is needed.

/** A cron trigger that has fired. */
export interface ScheduledEvent {
  /** Its expression. */
  readonly cron: string;
  /** When it was due, in milliseconds since 1970. */
  readonly scheduledTime: number;
  /** Always `scheduled`, where it is given. */
  readonly type?: string;
  /** Asks that it is not run again if it fails. */
  noRetry(): void;
}

/** How a message is to come again. */
export interface RetryOptions {
  /** How long to wait first. */
  readonly delaySeconds?: number;
}

/** One message from a queue. */
export interface QueueMessage<Body = unknown> {
  /** The id that the queue gave it. */
  readonly id: string;
  /** When it was sent. */
  readonly timestamp: Date;
  /** What was sent. */
  readonly body: Body;
  /** How often it has been delivered, this time included. */
  readonly attempts: number;
  /** Marks it as delivered. */
  ack(): void;
  /** Asks for it again. */
  retry(options?: RetryOptions): void;
}

/** Messages from a queue. */
export interface QueueBatch<Body = unknown> {
  /** The queue's name. */
  readonly queue: string;
  /** The messages. */
  readonly messages: readonly QueueMessage<Body>[];
  /** What is known of the queue's backlog. */
  readonly metadata: {
    readonly metrics: { backlogCount: number; backlogBytes: number; oldestMessageTimestamp?: Date };
  };
  /** Marks all of them as delivered. */
  ackAll(): void;
  /** Asks for all of them again. */
  retryAll(options?: RetryOptions): void;
}

/** A mail that has come in. */
export interface EmailMessage {
  /** The envelope's sender. */
  readonly from: string;
  /** The envelope's recipient. */
  readonly to: string;
  /** Its headers. */
  readonly headers: Headers;
  /** The whole of it, as it was sent. */
  readonly raw: ReadableStream<Uint8Array>;
  /** The length of that, in bytes. */
  readonly rawSize: number;
  /** Whether it may be forwarded. */
  readonly canBeForwarded: boolean;
  /** Refuses it for good, and tells the sender why. */
  setReject(reason: string): void;
  /** Sends it on to a verified address, with any more `X-` headers. */
  forward(recipient: string, headers?: Headers): Promise<unknown>;
  /** Answers it, with an `EmailMessage` from `cloudflare:email` or the fields of one. */
  reply(message: object): Promise<unknown>;
}

/** As a caller of a Worker's handlers has to give an event. A test need not make up what its trigger does not use. */
export type Given<Event, Needed extends keyof Event> = Pick<Event, Needed> & { [Key in keyof Event]?: unknown };
