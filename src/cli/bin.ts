#!/usr/bin/env node
/**
 * The `vernal` command. Unlike every other module, this one runs when it is imported.
 *
 * @module
 */
import process from "node:process";
import { cli } from "./cli.ts";

process.exitCode = await cli(process.argv.slice(2));
// An application's modules may have left timers running, so the process is ended once its output is out.
process.stdout.write("", () => process.stderr.write("", () => process.exit()));
