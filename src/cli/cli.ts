import { type Command, reported, say, splitArguments, usageError, VERSION } from "./command.ts";

const HELP = `Usage: vernal <command> [options]

  init     Write a small working application
  dev      Run the application, and restart it when a file changes
  build    Write vernal.manifest.ts and, with --target, a folder that is ready to deploy
  config   Show each configuration value and where it comes from
  bench    Measure an application's cold start

  --help      Show this, or a command's options
  --version   Show the version

Exit codes: 0 success, 1 the job failed, 2 the command line is wrong.`;

function load(name: string): Promise<Command> {
  if (name === "init") return import("./init/init.ts");
  if (name === "dev") return import("./dev/dev.ts");
  if (name === "build") return import("./build/build.ts");
  if (name === "config") return import("./config/config.ts");
  if (name === "bench") return import("./bench/bench.ts");
  throw usageError(`Unknown command "${name}"`);
}

/** Runs a command line and returns its exit code. */
export function cli([name, ...args]: string[]): Promise<number> {
  return reported(async () => {
    if (name === "--version" || name === "-v") say(VERSION);
    else if (!name || name === "--help" || name === "-h" || name === "help") say(HELP);
    else {
      const command = await load(name);
      const [own] = splitArguments(args);
      if (!own.includes("--help") && !own.includes("-h")) return await command.run(args) ?? 0;
      say(command.help);
    }
    return 0;
  });
}
