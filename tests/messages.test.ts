import assert from "node:assert/strict";
import { test } from "node:test";
import { messageSource } from "../src/application/messages.ts";
import { start } from "./support/apps.ts";

test("messages fall back by locale and take arguments", async () => {
  const files = {
    "messages.properties": "hello=Hello, {0} and {1}\nplain=it's {0}\nquoted=it''s '{0}' {name}",
    "messages_de.properties": "hello=Grüß dich, {0}\ntotal={0} Euro",
    "messages_de_CH.properties": "hello=Grüezi, {0}",
  };
  const source = messageSource();
  await using context = await start({ files, sources: [source] });
  const { get } = context.get(source);
  assert.deepEqual(["de-CH", "de_AT", "fr", "../x"].map((locale) => get("hello", { locale, args: ["{1}", "B"] })), [
    "Grüezi, {1}",
    "Grüß dich, {1}",
    "Hello, {1} and B",
    "Hello, {1} and B",
  ]);
  assert.deepEqual([
    get("total", { locale: "de", args: [1234.5] }),
    get("plain"),
    get("quoted", { args: { name: "x" } }),
  ], ["1.234,5 Euro", "it's {0}", "it's {0} x"]);
  assert.equal(get("absent", { fallback: "{0}!", args: ["a"] }), "a!");
  assert.throws(() => get("absent", { locale: "de" }), { code: "missing-message" });
});
