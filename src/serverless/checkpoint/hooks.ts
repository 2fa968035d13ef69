import { bullets, isVernalError, messageOf, quote, VernalError } from "../../base/errors.ts";
import { inCreationOrder } from "../../context/close-order.ts";
import type { Container } from "../../context/container.ts";

type Moment = "checkpoint" | "restore";

/** Tells beans and listeners of a checkpoint and a restore. All are told even if one throws, and the errors are gathered. */
export class Telling {
  readonly #container: Container;
  readonly #failures: { who: string; error: unknown }[] = [];

  constructor(container: Container) {
    this.#container = container;
  }

  get hasFailed(): boolean {
    return this.#failures.length > 0;
  }

  /** Backwards before a checkpoint, and forwards after it. */
  async beans(moment: Moment): Promise<void> {
    const calls = inCreationOrder(this.#container.scope.open)
      .flatMap((instance) => instance.hooks?.[moment].map((call) => ({ instance, call })) ?? []);
    for (const { instance, call } of moment === "restore" ? calls : calls.reverse()) {
      if (!instance.isEnded) await this.attempt(`bean ${quote(instance.node.name)}`, call);
    }
  }

  listeners(moment: Moment): Promise<void> {
    const { context } = this.#container;
    return this.#container.emit({ type: moment, context }, (call) => this.attempt("a listener", call));
  }

  async attempt(who: string, call: () => unknown): Promise<void> {
    try {
      await call();
    } catch (error) {
      this.#failures.push({ who, error });
    }
  }

  error(moment: Moment): VernalError {
    const errors = this.#failures.map(({ error }) => error);
    const lines = this.#failures.map(({ who, error }) => `${who}: ${messageOf(error)}`);
    return new VernalError("checkpoint-failed", `The ${moment} failed in:${bullets(lines)}`, {
      action: errors.find(isVernalError)?.action ?? "Correct what threw.",
      cause: new AggregateError(errors),
    });
  }
}
