import { sleep } from "../../base/async.ts";
import { fail, quote } from "../../base/errors.ts";
import { extension } from "../../base/extension.ts";
import type { Source } from "../../base/source.ts";
import { createInterceptors } from "../../context/wrapping.ts";
import { globals } from "../../host/globals.ts";

interface Handle {
  hasRef?(): boolean;
  _destroyed?: boolean;
  fd?: number;
}

/** How long handles get to close by themselves. */
const PATIENCE = 1000;

/** Node waits for the event loop to drain before it takes a snapshot. This finds what would keep it waiting, and whose it is. */
export function trackHandles(): { source: Source; check(): Promise<void> } {
  const { AsyncLocalStorage, createHook } = globals.process.getBuiltinModule("node:async_hooks");
  const owner = new AsyncLocalStorage<string>();
  const handles = new Map<Handle, string>();
  const hook = createHook({
    init(_id, type, _trigger, handle: Handle) {
      const bean = owner.getStore();
      if (handle.hasRef && bean !== "") {
        handles.set(handle, `${type}, opened ${bean ? `by bean ${quote(bean)}` : "outside any bean"}`);
      }
    },
  }).enable();
  let isChecked = false;
  const isStdio = ({ fd }: Handle) => fd === 1 || fd === 2;
  const stillOpen = () => [...handles].filter(([handle]) => handle.hasRef!() && !handle._destroyed && !isStdio(handle));

  return {
    source: extension(
      createInterceptors,
      ({ name }, needs, proceed) => isChecked ? proceed(needs) : owner.run(name, proceed, needs),
    ),
    async check() {
      // Always one wait, since a socket may be a tick away from being opened. The empty name marks the timer as ours.
      for (let waited = 0; !waited || (stillOpen().length && waited < PATIENCE); waited += 20) {
        await owner.run("", sleep, 20);
      }
      hook.disable();
      owner.disable();
      const open = new Set(stillOpen().map(([, description]) => description));
      handles.clear();
      isChecked = true;
      if (!open.size) return;
      fail(
        "checkpoint-failed",
        `a snapshot cannot hold an open ${[...open].join("; nor a ")}`,
        "Open it in onStart, or close it in onCheckpoint and open it again in onRestore.",
      );
    },
  };
}
