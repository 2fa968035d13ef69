// The depot in bench/depot: four routes, over Postgres with an ORM, the DynamoDB SDK, and JWT with a schema library.
import { cpSync } from "node:fs";
import { join } from "node:path";
import { ROOT, scratch } from "./support.ts";

/** The body that each route must answer with. */
export const ANSWERS: Readonly<Record<string, string>> = {
  "/hello": '{"greeting":"hello"}',
  "/users": JSON.stringify({
    sql: 'select "id", "name", "active" from "users" where "users"."active" = $1 order by "users"."id" desc limit $2',
    params: [true, 10],
  }),
  "/orders": '{"id":"42","signed":true}',
  "/token": '{"sub":"ada","role":"clerk"}',
};

export const TRAIN: readonly string[] = Object.keys(ANSWERS).flatMap((path) => ["--train", path]);

/** A copy of the depot to build in, with these files added. */
export function copyOfDepot(name: string, files: Record<string, string> = {}): string {
  const folder = scratch(name, files);
  cpSync(join(ROOT, "bench/depot"), folder, { recursive: true });
  return folder;
}
