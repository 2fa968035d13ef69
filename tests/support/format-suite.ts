// What must hold of YAML and .env files, whichever parsers read them.
import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { test } from "node:test";
import { environmentOf, failure, seeded } from "./apps.ts";

const SAVED = {
  "a byte-order mark": (text) => `\ufeff${text}`,
  "UTF-16LE": (text) => Buffer.from(`\ufeff${text}`, "utf16le"),
  "UTF-16BE": (text) => Buffer.from(`\ufeff${text}`, "utf16le").swap16(),
  "UTF-16 with no mark": (text) => Buffer.from(text, "utf16le"),
  CRLF: (text) => text.replaceAll("\n", "\r\n"),
  CR: (text) => text.replaceAll("\n", "\r"),
  "mixed ends": (text) => text.replace("\n", "\r\n").replace(/\n$/, "\r"),
  "no final newline": (text) => text.trimEnd(),
};

/** Checks that a file which sets `a` to Köln 雪 and `b` to 2 reads the same however it was saved. */
export async function checkSavedForms(name, text, sources) {
  const forms = name.endsWith("properties")
    ? SAVED
    : { ...SAVED, "trailing spaces": (text) => text.replaceAll("\n", "  \n") };
  for (const [form, save] of Object.entries(forms)) {
    const environment = await environmentOf({ files: { [name]: save(text) }, sources });
    assert.deepEqual([environment.get("a"), environment.get("b")], ["Köln 雪", "2"], `${name} with ${form}`);
  }
  assert.equal((await environmentOf({ files: { [name]: "" }, sources })).get("a"), undefined);
  await failure({ files: { [name]: Buffer.from(text, "latin1") }, sources }, "syntax", /:2: .*legacy code page/);
  await failure({ files: { [name]: `\`\`\`\n${text}\`\`\`\n` }, sources }, "syntax", /:1: .*code fence/);
}

export function formatSuite(label, sources, options = {}) {
  const read = async (name, text, ...keys) => {
    const environment = await environmentOf({ files: { [name]: text }, sources });
    return keys.map((key) => environment.get(key));
  };
  const refuses = async (name, text, code, pattern) => {
    const error = await failure({ files: { [name]: text }, sources }, code, pattern);
    assert.doesNotMatch(`${error.stack}${error.cause.stack}`, /hunter2/);
  };

  test(`${label}: files as people save them`, options, async () => {
    await checkSavedForms("application.yaml", "# note\na: Köln 雪\nb: 2\n", sources);
    await checkSavedForms(".env", "# note\nA=Köln 雪\nB='2'\n", sources);
  });

  test(`${label}: YAML keeps what was typed, through aliases too`, options, async () => {
    const text =
      "z: &z 0\nf: &f false\ne: &e ''\nl: [*z, *f, *e, 1.10, 0123, 2025-04-03, 'null', null, 'it''s \"null\" !!int x']";
    const expected = ["0", "false", "", "1.10", "0123", "2025-04-03", "null", "", 'it\'s "null" !!int x'];
    assert.deepEqual(await read("application.yaml", text, ...expected.map((_, index) => `l[${index}]`)), expected);
  });

  test(`${label}: YAML as people write it`, options, async () => {
    const values = {
      "x:\n  l: [\n  b, # ]\n  'c]'\n  ]\n  m: {\n    k: v\n  }\na: ${x.l[1]}${x.m.k}": "c]v",
      "a: |\n  l: [\n  ]\nl: [\n]": "l: [\n]\n",
      "&k key: 1\na: *k": "key",
      "x:\n  &k 'a key': 1\n  b: 2\na: *k": "a key",
      "x: &m\n  &k key: 1\ny: *m\na: ${y.key}": "1",
      "a: |-\n  null": "null",
      "a: >- # note\n  ~": "~",
      'a: "one \n  two"': "one two",
      "a: 'one \t\n\n  two '": "one\ntwo ",
      'a: "one \\\n  two"': "one two",
      "a: |\n  'one \n  two'": "'one \ntwo'\n",
      "a: it\n  's \n  fine": "it 's fine",
    };
    for (const [text, value] of Object.entries(values)) {
      assert.deepEqual(await read("application.yaml", text, "a"), [value], text);
    }
    await refuses("application.yaml", "a: 1\nb: @project.version@", "syntax", /:2: @project.version@ is .*Maven/);
    await refuses("application.yaml", "password: @hunter2@", "syntax", /Maven/);
  });

  test(`${label}: YAML's accidents are named, and no line is quoted`, options, async () => {
    const yaml = (text, pattern, code = "syntax") => refuses("application.yaml", text, code, pattern);
    await yaml("a:\n\tpassword: hunter2", /application.yaml:2: it is indented with a tab/);
    await yaml("a:\n\u00a0\u00a0password: hunter2", /application.yaml:2: .*no-break space/);
    await yaml("a:\n  password:\u00a0hunter2", /application.yaml:2: .*no-break space/);
    for (const value of ["x: hunter2", "*hunter2", "!hunter2 x", '"hunter2', "@hunter2", '"\\qhunter2"', "[hunter2"]) {
      await yaml(`a: 1\npassword: ${value}`, /application.yaml:[23]/);
    }
    await yaml("just hunter2", /must be a map/);
  });

  test(`${label}: YAML is held to its limits`, options, async () => {
    const levels = (line) => Array.from({ length: 40 }, (_, index) => line(index + 1, `*l${index}`)).join("\n");
    const yaml = (text, pattern) => refuses("application.yaml", text, "limit-exceeded", pattern);
    await yaml(
      `l0: &l0 [x]\n${levels((n, alias) => `l${n}: &l${n} [${alias}, ${alias}]`)}`,
      /100000 for alias expansion/,
    );
    await yaml(`l0: &l0 {}\n${levels((n, alias) => `l${n}: &l${n} {<<: [${alias}, ${alias}]}`)}`, /alias expansion/);
    await yaml("a: &a\n  b: *a", /cyclic alias/);
    await yaml(`a: ${"[".repeat(50_000)}${"]".repeat(50_000)}`, /100 for nesting/);
  });

  test(`${label}: .env has export, three kinds of quotes, many lines and comments`, options, async () => {
    const values = {
      "export A = plain text # note": "plain text",
      "A=pa$$word$HOME#1": "pa$$word$HOME#1",
      "A=$A": "$A",
      'A="two\nlines\\t\\"q\\" # \\$5 $x %41" # note': 'two\nlines\t"q" # $5 $x %41',
      "A='\nraw\\n ${B} ${ \"\n'": '\nraw\\n ${B} ${ "\n',
      'A=`it\'s "x"`': 'it\'s "x"',
      "B=b\nA=${B}-${C:-none}": "b-none",
      "A= # nothing": "",
      "A=1\nA=it's": "it's",
    };
    for (const [text, value] of Object.entries(values)) assert.deepEqual(await read(".env", text, "a"), [value], text);
  });

  test(`${label}: a malformed .env line is refused by its number`, options, async () => {
    await refuses(".env", "A=1\nhunter2", "syntax", /\.env:2: the line is not NAME=value/);
    await refuses(".env", 'A="1\n2"\nB="hunter2', "syntax", /\.env:3: .*never closed/);
    await refuses(".env", "A='x'hunter2'", "syntax", /\.env:1: text follows/);
    await refuses(".env", "A\u00a0=hunter2", "syntax", /\.env:1: .*no-break space/);
  });

  test(`${label}: any value survives .env's quotes`, options, async () => {
    for (let seed = 0; seed < 40; seed++) {
      const { pick, text } = seeded(seed);
      const entries = Array.from({ length: 10 }, () => {
        const quote = pick(["'", "`", '"']);
        const value = text(`ab $#=\\\n\t%é雪'"\`${quote === '"' ? "" : "{}:"}`, 16).replace(/\\\$/g, "$");
        if (quote !== '"') return [value.replaceAll(quote, ""), quote + value.replaceAll(quote, "") + quote];
        return [value.replace(/\\+\$/g, "$"), `"${value.replace(/\\+\$/g, "$").replace(/[\\"]/g, "\\$&")}"`];
      });
      const file = entries.map(([, written], index) =>
        `${pick(["", "export ", " "])}K${index}=${written}${pick(["", " # c", "\n"])}`
      ).join("\n");
      assert.deepEqual(
        await read(".env", file, ...entries.map((_, index) => `k${index}`)),
        entries.map(([value]) => value),
        `seed ${seed}`,
      );
    }
  });
}
