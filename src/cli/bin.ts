#!/usr/bin/env node
/**
 * The `vernal` command. Unlike every other module, this one runs when it is imported.
 *
 * @module
 */
import process from "node:process";
import { cli } from "./cli.ts";
import { exitOnceFlushed } from "./command.ts";

exitOnceFlushed(await cli(process.argv.slice(2)));
