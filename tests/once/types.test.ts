import { test } from "node:test";
import { project, read, ROOT } from "../support/files.ts";
import { typeCheck } from "../support/typescript.ts";

test("wrong wiring does not compile, and the types need nothing of Node's", () =>
  typeCheck(project({ "wiring.ts": read(ROOT, "tests/types/wiring.ts") }), { types: [] }));
