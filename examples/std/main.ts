// With Deno's own parsers. From this folder: deno run -A --config ../../deno.json --node-modules-dir=auto main.ts
import { parse } from "@std/dotenv";
import { parseAll } from "@std/yaml";
import { main } from "../../mod.ts";
import { stdDotenv, stdYaml } from "../../src/config/std.ts";

const { environment } = await main({ sources: [stdYaml(parseAll), stdDotenv(parse)] });
console.log(environment.get("greeting"), environment.get("release"));
