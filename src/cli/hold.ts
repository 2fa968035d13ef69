import { addToEveryRun } from "../application/every-run.ts";
import { bootstrapInitializer } from "../application/extensions.ts";

export interface Hold {
  /** Resolves when something tries to start an application. */
  readonly attempt: Promise<undefined>;
  /** Lets later runs start. */
  lift(): void;
}

/** Gives every run a first callback that never returns, so that a module can be imported without its application running. */
export function holdEveryRun(): Hold {
  let lift!: Hold["lift"];
  const attempt = new Promise<undefined>((resolve) => {
    const waitForEver = () => new Promise(() => resolve(undefined));
    lift = addToEveryRun(bootstrapInitializer(waitForEver, { order: -Infinity }));
  });
  return { attempt, lift };
}
