import { note } from "../command.ts";
import type { Changes } from "./changes.ts";
import type { Launcher } from "./launcher.ts";

/** How often a build that is taking long is checked for having been overtaken by an edit. It may never end. */
const OVERTAKEN_INTERVAL = 2000;

/** Builds, runs, waits for a change, and goes round again until `changes` is closed. */
export async function develop(launcher: Launcher, changes: Changes): Promise<void> {
  for (;;) {
    let isAbandoned = false;
    const timer = setInterval(() => isAbandoned ||= changes.hasEdits() && launcher.abandonBuild(), OVERTAKEN_INTERVAL);
    // The application stops while the next one is being built.
    const [madeFrom] = await Promise.all([launcher.build(), launcher.stopForRestart()])
      .finally(() => clearInterval(timer));
    if (changes.isClosed) return;
    changes.follow(madeFrom);
    if (!madeFrom && !isAbandoned) note("The build failed. Waiting for a change.");
    if (madeFrom && !changes.hasPending()) {
      launcher.start((code) => {
        changes.follow(madeFrom, { isBroken: code !== 0 });
        note(`The application ${code === 0 ? "has finished" : `ended with ${code}`}. Waiting for a change.`);
      });
    }
    const paths = await changes.next();
    if (changes.isClosed) return;
    note(`\n${paths[0]}${paths.length > 1 ? ` and ${paths.length - 1} more` : ""} changed. Restarting.`);
    // A process that was started ahead of time has read these already.
    if (paths.some((path) => /(^|\/)(package|deno|tsconfig)[\w.-]*\.jsonc?$|lock(\.\w+)?$/.test(path))) {
      launcher.discardSpares();
    }
  }
}
