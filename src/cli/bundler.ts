import { build, type BuildFailure, type BuildOptions, type BuildResult } from "esbuild";
import { CommandError } from "./command.ts";

/** Runs esbuild, and turns its errors into ones that name the file and the line. */
export async function bundle(options: BuildOptions): Promise<BuildResult<{ write: false; metafile: true }>> {
  try {
    return await build({ bundle: true, logLevel: "silent", ...options, write: false, metafile: true });
  } catch (error) {
    const { errors } = error as Partial<BuildFailure>;
    if (!errors) throw error;
    const lines = errors.map(({ location, text }) => `${location ? `${location.file}:${location.line}: ` : ""}${text}`);
    throw new CommandError(lines.join("\n"), "Correct the code, or leave the file out.");
  }
}
