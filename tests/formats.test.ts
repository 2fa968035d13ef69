import assert from "node:assert/strict";
import { symlinkSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import * as v from "valibot";
import { configFormat } from "../mod.ts";
import { environmentOf, failure, seeded, start } from "./support/apps.ts";
import { folder } from "./support/files.ts";
import { checkSavedForms, formatSuite } from "./support/format-suite.ts";
import { fixture, RUNTIME } from "./support/processes.ts";

formatSuite("default parsers", []);

test("properties and JSON files as people save them", async () => {
  await checkSavedForms("application.properties", "# note\na=Köln 雪\nb=2\n");
  await checkSavedForms("application.json", '{\n"a": "Köln 雪",\n"b": 2}\n');
  await failure({ files: { "application.properties": "a=1\nb\u00a0=2" } }, "syntax", /properties:2: .*no-break space/);
});

test("an extension may be in capitals, and a folder may have spaces or another script", async () => {
  const cwd = join(
    folder({
      "мой проект/application.YAML": "a: 1\nspring.config.import: 設定 files/more.Properties",
      "мой проект/設定 files/more.Properties": "b=TRUE",
    }),
    "мой проект",
  );
  const environment = await environmentOf({ cwd });
  assert.deepEqual([environment.get("a"), environment.bind("b", v.boolean())], ["1", true]);
});

test("a working directory that is not there, and a retired key from outside, stop the start", async () => {
  await failure({ cwd: join(folder(), "absent") }, "config-not-found", /absent" does not exist/);
  await failure({ args: ["--spring.profiles=dev"] }, "invalid-config-property", /argument --spring.profiles/);
});

test("a location that cannot be used is named without its password", async () => {
  for (
    const [file, code, message] of [
      ["x.yaml", "config-not-found", /"file:\/\/\*+@host\/x.yaml" was not found/],
      ["x", "invalid-config-location", /"file:\/\/\*+@host\/x" has no known extension/],
      ["*.yaml", "invalid-config-location", /"file:\/\/\*+@host\/\*.yaml" may have one wildcard/],
    ]
  ) {
    await failure({ cwd: folder(), args: [`--vernal.config.import=file://me:hunter2@host/${file}`] }, code, message);
  }
});

test("JSON has documents, lines and the digits that were typed, and refuses a repeated key", async () => {
  const text =
    '{"a": 1.10, "n": null}\n---\n{"spring.config.activate.on-profile": "dev",\n "b": [9007199254740993]}\n{"c": []}';
  const environment = await environmentOf({ files: { "application.json": text }, profiles: ["dev"] });
  assert.deepEqual(["a", "n", "b[0]", "c"].map((key) => environment.get(key)), [
    "1.10",
    undefined,
    "9007199254740993",
    "",
  ]);
  assert.equal(`${environment.origin("b[0]")}`, "application.json:4");
  await failure({ files: { "application.json": '{"a": 1,\n"a": 2}' } }, "duplicate-key", /json:2/);
  const error = await failure(
    { files: { "application.json": '{"a": 1,\n"password": hunter2}' } },
    "syntax",
    /json:2: expected a value/,
  );
  assert.doesNotMatch(error.cause.stack, /hunter2/);
});

test("configFormat adds a kind of file, with profiles and documents", async () => {
  const parse = (text) =>
    text.split("|").map((part) =>
      part === "bad" ? assert.fail('Bad token "hunter2" at line 3') : Object.fromEntries(new URLSearchParams(part))
    );
  const sources = configFormat({ extensions: [".Query"], parse });
  const environment = await environmentOf({
    sources,
    files: { "application.query": "a=1&b=1|b=2", "application-dev.query": "a=3" },
    profiles: ["dev"],
  });
  assert.deepEqual([environment.get("a"), environment.get("b")], ["3", "2"]);
  await failure(
    { sources, files: { "application.query": "bad" } },
    "syntax",
    /^Cannot read application.query:3: Bad token$/,
  );
});

test("a config tree follows the links of a Kubernetes mount, and its values are secrets", async () => {
  const cwd = folder({ "mount/..2026/db.port": "hunter2\n" });
  symlinkSync("..2026", join(cwd, "mount/..data"));
  symlinkSync("..data/db.port", join(cwd, "mount/db.port"));
  const environment = await environmentOf({ cwd, env: { SPRING_CONFIG_IMPORT: `configtree:${cwd}/mount/` } });
  assert.equal(environment.get("db.port"), "hunter2");
  assert.throws(() => environment.bind("db.port", v.number()), /: \*+ is not a number \(configtree:.*mount\/db.port\)/);
});

test("past a limit, the refusal names it", async () => {
  const lines = (count, line) => Array.from({ length: count }, (_, index) => line(index));
  await failure(
    { files: { "application.properties": "#".repeat(2 ** 23 + 1) } },
    "limit-exceeded",
    /8388608 for file size/,
  );
  await failure({ files: { "application.json": '{"a":'.repeat(5000) } }, "limit-exceeded", /100 for nesting/);
  const chain = Object.fromEntries(
    lines(60, (index) => [`${index || "application"}.properties`, `spring.config.import=${index + 1}.properties`]),
  );
  await failure({ files: chain }, "limit-exceeded", /50 for import depth/);

  const doubling = (
    name,
    seed,
  ) => [`${name}0=${seed}`, ...lines(40, (index) => `${name}${index + 1}=\${${name}${index}}\${${name}${index}}`)];
  const text = [
    ...doubling("empty", ""),
    ...doubling("long", "x".repeat(100_000)),
    "a[999999999]=x",
    `open=${"${".repeat(200_000)}`,
  ].join("\n");
  const environment = await environmentOf({ files: { "application.properties": text } });
  assert.throws(() => environment.get("empty40"), /10000 for placeholder expansions/);
  assert.throws(() => environment.get("long40"), /8388608 for placeholder expansion length/);
  assert.throws(() => environment.bind("a", v.array(v.string())), /100000 for a list index/);
  assert.equal(environment.get("open").length, 400_000);
});

const ALPHABET = "ab =:#!\\\n\t\r'\",-é雪😀";

test("any key and value survive the escapes of a properties file", async () => {
  for (let seed = 0; seed < 40; seed++) {
    const { below, pick, text } = seeded(seed);
    const unit = (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, "0")}`;
    const escape = (char) =>
      /[\n\r\t]/.test(char) || !below(5)
        ? char.split("").map(unit).join("")
        : /[ =:#!\\]/.test(char)
        ? `\\${char}`
        : char;
    const written = (plain) =>
      [...plain].map((char, index) => (index && !below(8) ? "\\\n  " : "") + escape(char)).join("");
    const entries = Array.from({ length: 10 }, (_, index) => [`${index}${text(ALPHABET, 6)}`, text(ALPHABET, 12)]);
    const file = entries.map(([key, value]) => `m[${written(key)}]${pick(["=", " : ", " ", "\t="])}${written(value)}`)
      .join(pick(["\n", "\n# c\n"]));
    const environment = await environmentOf({ files: { "application.properties": file } });
    assert.deepEqual(
      environment.bind("m", v.record(v.string(), v.string())),
      Object.fromEntries(entries),
      `seed ${seed}`,
    );
  }
});

test("JSON and YAML readers agree with JSON.parse on any document", async () => {
  for (let seed = 0; seed < 40; seed++) {
    const { below, pick, text } = seeded(seed);
    const some = (make) => Array.from({ length: 1 + below(3) }, make);
    const value = (depth) => {
      const kind = depth ? below(3) : 0;
      return kind === 1
        ? some(() => value(depth - 1))
        : kind === 2
        ? Object.fromEntries(some((_, index) => [`k${index}`, value(depth - 1)]))
        : text(ALPHABET, 8);
    };
    const document = { x: value(4) };
    for (const name of ["application.json", "application.yaml"]) {
      const environment = await environmentOf({ files: { [name]: JSON.stringify(document, null, pick([0, 2])) } });
      assert.deepEqual(environment.bind("x", v.unknown()), document.x, `seed ${seed}, ${name}`);
    }
  }
});

test("plain YAML is read without the parser, and gives the parser's values and lines", async () => {
  const read = (text) =>
    start({ files: { "application.yaml": text } }).then(async (context) => {
      await context.close();
      const { environment, startup } = context;
      const keys = ["a", "b", "a.a", "a.b", "b.a", "a[0]", "a[1]", "a[0].a", "a[0].b", "b[0]"];
      const result = keys.map((key) => [environment.origin(key)?.line, environment.get(key)]);
      return { result, isParsed: startup.steps.some(({ name }) => name === "js-yaml") };
    }, (error) => ({ result: error.message }));

  const typical = await read("# note\na:\n- a: x # note\n  b: 'y: #'\n\n-  ${c:-1}\n---\nb:\n  a: ~\n");
  assert.deepEqual([typical.isParsed, typical.result.slice(4, 9)], [false, [
    [9, ""],
    [undefined, undefined],
    [6, "-1"],
    [3, "x"],
    [4, "y: #"],
  ]]);

  let plain = 0;
  for (let seed = 0; seed < 300; seed++) {
    const { below, pick, text } = seeded(seed);
    const value = () =>
      below(4) ? pick(["", "", "1", "null", "x y", "-1", "h://x#y", '"a: b"']) : text("a :#-'\"\\[{&*|", 4);
    const line = () =>
      pick(["", "", "  ", "  ", "- ", "  - "]) + pick(["a: ", "b: ", ""]) + value() + pick(["", " ", " # x"]);
    const yaml = ["a:", ...Array.from({ length: 1 + below(3) }, line)].join("\n");
    const ours = await read(yaml);
    if (ours.isParsed !== false) continue;
    // Only the parser knows the end-of-document marker.
    assert.deepEqual(await read(`${yaml}\n...\n`), { result: ours.result, isParsed: true }, `seed ${seed}:\n${yaml}`);
    plain++;
  }
  assert.ok(plain > 40, `${plain}`);
});

test("on random text each reader gives values or an error with a place, never a crash", async () => {
  for (let seed = 0; seed < 400; seed++) {
    const { pick, text } = seeded(seed);
    const name = pick(["application.yaml", "application.json", "application.properties", ".env"]);
    const outcome = await start({ files: { [name]: text("aau1 =:#\\\n\n'\"`-{}[]&*!|>,$?<", 24) } }).then(
      (context) => context.close(),
      (error) => error,
    );
    assert.ok(
      !outcome || (outcome.cause.name === "VernalError" && outcome.message.includes(name)),
      `seed ${seed}: ${outcome?.cause.stack}`,
    );
  }
});

test("under narrow permissions it starts without a prompt, and says what it skipped", {
  skip: RUNTIME !== "deno" && "only Deno has permissions",
}, async () => {
  const cwd = folder({ "application.properties": "app.file=read" });
  const run = (...permissions) =>
    fixture("narrow.ts", [], { cwd, permissions, env: { APP_MAX_SIZE: "5", OTHER: "x" } }).done;
  const narrow = await run("--allow-env=APP_*");
  assert.equal(narrow.code, 0, narrow.all);
  assert.match(narrow.all, /WARN.*Variables were skipped[^]*WARN.*Skipped "\.\/"[^]*\{"maxSize":5}/);
  assert.match((await run("--allow-read=application.properties")).all, /\{"file":"read"}/);
});
