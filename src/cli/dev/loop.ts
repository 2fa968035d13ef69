import { note } from "../command.ts";
import type { Changes } from "./changes.ts";
import type { Launcher } from "./launcher.ts";

/** Builds, runs, waits for a change, and goes round again until `changes` is closed. */
export async function develop(launcher: Launcher, changes: Changes): Promise<void> {
  for (;;) {
    // The application stops while the next one is being built.
    const [madeFrom] = await Promise.all([launcher.build(), launcher.stopForRestart()]);
    if (changes.isClosed) return;
    changes.follow(madeFrom);
    if (!madeFrom) note("The build failed. Waiting for a change.");
    else if (!changes.hasPending()) {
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
