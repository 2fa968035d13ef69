// A program: one build for `vernal dev`, in a process of its own so that it sees fresh modules and can fail freely.
import { writeFileSync } from "node:fs";
import process from "node:process";
import { transform } from "esbuild";
import { writeManifest } from "../build/manifest.ts";
import { exitOnceFlushed, reported } from "../command.ts";
import { openProject } from "../project.ts";

const [report, options] = process.argv.slice(2);

// What every build needs is loaded while nobody is waiting. Hono and js-yaml may not be installed.
await Promise.allSettled([transform(""), import("../../../mod.ts"), import("../../web/mod.ts"), import("js-yaml")]);
const isWanted = await new Promise((resolve) => process.stdin.once("data", resolve).once("end", resolve));

exitOnceFlushed(
  await reported(async () => {
    if (!isWanted) return 1;
    const madeFrom = await writeManifest(openProject(process.cwd()), JSON.parse(options));
    writeFileSync(report, JSON.stringify(madeFrom));
    return 0;
  }),
);
