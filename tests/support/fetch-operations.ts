// Random things that a program does with headers, requests and responses. A seed gives the same ones for any classes.
// Two differences are known and kept out. Once `new Request(request)` has taken a body, Node unlocks the spent stream
// some time later. And where an empty value was appended to a header, Node's copy keeps the space after the comma.
import { Buffer } from "node:buffer";
import { seeded } from "./apps.ts";

const NAMES = ["a", "A", "x-b", "Cookie", "set-cookie", "Set-Cookie", "content-type", "__proto__", "10", "9"];
const ODD_NAMES = ["", "a b", "é", "a\n", ":path", 7, null, undefined, Symbol("name")];
const VALUES = ["1", "two, three", " \tpadded\r\n", "é\xa0", "application/x-www-form-urlencoded", "Text/HTML", 5];
const ODD_VALUES = ["a\r\nb: c", "\0", "雪", null, undefined, ["x", "y"], {}, Symbol("value")];
const URLS = ["https://a.test/b?c=d#e", "HTTP://A.test:80/x/../é ?q= '", new URL("https://a.test")];
const ODD_URLS = ["/relative", "https://me:secret@a.test/", "", null, 3, { toString: () => "https://a.test/made" }];
const TEXTS = ["", "a=1&b=%C3%A9", '{"a":[1]}', "\ufeff{}", "雪\ud800"];
const READS = ["text", "json", "arrayBuffer", "bytes", "blob", "formData"];
const PROPERTIES = [
  "url",
  "method",
  "status",
  "statusText",
  "ok",
  "type",
  "redirected",
  "bodyUsed",
  "mode",
  "redirect",
];

/** Runs one seed's operations, and returns what each gave or threw. */
export async function play(seed, { Headers, Request, Response }) {
  const { below, pick } = seeded(seed);
  const mostly = (usual, odd) => pick(below(10) ? usual : odd);
  const choose = (usual, odd) => mostly(usual, odd ?? usual)();
  const [headers, requests, responses, streams] = [[new Headers()], [new Request(URLS[0])], [new Response("r")], []];
  const keep = (list, value) => (list.push(value), value);
  const recent = (list) => list.at(-1 - below(Math.min(list.length, 3)));
  const message = () => recent(pick([requests, responses]));
  const someHeaders = () => below(2) ? recent(headers) : message().headers;
  const name = () => mostly(NAMES, ODD_NAMES);
  const value = () => mostly(VALUES, ODD_VALUES);
  const pairs = () => Array.from({ length: below(3) }, () => [name(), value()]);
  const bytes = () => new TextEncoder().encode(pick(TEXTS));

  const headersInit = () =>
    choose([() => undefined, pairs, () => Object.fromEntries(pairs()), someHeaders, () => new Map(pairs())], [
      () => pick([null, "ab", 1, ["ab"], [["a"]], [["a", "b", "c"]], [new Set(["a", "b"])], () => {}]),
    ]);
  const body = () =>
    choose([() => null, () => pick(TEXTS), () => pick(TEXTS), bytes, () => bytes().buffer, () => message().body], [
      () => Buffer.from("pooled").subarray(1),
      () => ReadableStream.from([bytes(), bytes()].filter((chunk) => chunk.length)),
      () => ReadableStream.from(["not bytes"]),
      () => pick([undefined, 12, {}, new Uint16Array([1, 2]), new DataView(new ArrayBuffer(2))]),
      () => pick([new URLSearchParams({ a: "b c" }), new Blob(["blob"], { type: "a/b" })]),
    ]);
  const responseInit = () =>
    choose([() => undefined, () => recent(responses), () => ({
      status: mostly([undefined, 200, 201, 204, 304, 404, 599], [0, 101, 600, "202", 200.5, null, NaN, 65736]),
      statusText: mostly([undefined, "", "All well"], ["a\nb", "é", "雪", 1, null]),
      headers: headersInit(),
    })], [() => pick([null, 1, "init"])]);
  const requestInit = () =>
    choose([() => undefined, () => ({ headers: headersInit() }), () => ({
      method: mostly(["POST", "PUT", "PATCH", "GET"], [undefined, "HEAD", "post", "PURGE", "TRACE", "a b"]),
      headers: headersInit(),
      body: body(),
      ...mostly([{}, {}, { duplex: "half" }], [{ redirect: "manual" }, { mode: "x" }, { signal: AbortSignal.abort() }]),
    })], [() => recent(requests), () => pick([null, 1, Object.create({ method: "DELETE" })])]);

  const operations = {
    "new Headers": () => keep(headers, new Headers(headersInit())),
    "append": () => someHeaders().append(name(), value()),
    "set": () => someHeaders().set(name(), value()),
    "empty": () => new Headers({ a: pick(["", " ", "\n"]) }).get("a"),
    "one name": () => someHeaders()[pick(["get", "has", "delete"])](name()),
    "too few": () => someHeaders()[pick(["append", "set", "get", "forEach"])](...pick([[], ["a"]])),
    "list": () => [...someHeaders()[pick(["keys", "values", "entries", "getSetCookie"])]()],
    "change while listing": () => {
      const [list, seen] = [someHeaders(), []];
      list.forEach((value, key, self) => {
        if (seen.push([key, value, self === list]) < 4) list[pick(["delete", "append"])](pick(NAMES), "new");
      });
      return seen;
    },
    "new Response": () => keep(responses, new Response(body(), responseInit())),
    "pass on": (from = recent(responses)) => keep(responses, new Response(from.body, from)),
    "json": () => keep(responses, Response.json(mostly([{ a: "é" }, null, "\ud800"], [undefined, 1n]), responseInit())),
    "redirect": () => keep(responses, below(4) ? Response.redirect(pick(URLS), pick([301, 200])) : Response.error()),
    "new Request": () => keep(requests, new Request(mostly(URLS, ODD_URLS), requestInit())),
    "post": () => keep(requests, new Request(URLS[0], { method: "POST", body: pick([pick(TEXTS), bytes()]) })),
    "copy": () => (streams.length = 0, keep(requests, new Request(recent(requests), requestInit()))),
    "clone": (list = pick([requests, responses])) => keep(list, recent(list).clone()),
    "read": () => message()[pick(READS)](),
    "take the stream": (from = message()) =>
      from instanceof Request && from.bodyUsed || keep(streams, from.body) === from.body,
    "lock": (stream = recent(streams)) => void stream?.getReader(),
    "lock and release": () => recent(streams)?.getReader().releaseLock(),
    "look at the stream": (stream = recent(streams)) => [stream?.locked, stream instanceof ReadableStream],
    "drain": async (stream = recent(streams)) => stream && Buffer.concat(await Array.fromAsync(stream)),
    "signal": () => recent(requests).signal.aborted,
  };

  const describe = async (result) => {
    if (result instanceof Headers) return [`${result}`, ...result];
    if (result instanceof Request || result instanceof Response) {
      return [`${result}`, ...PROPERTIES.map((key) => result[key]), ...result.headers];
    }
    if (result instanceof Blob) return [result.type, await result.bytes()];
    return result instanceof FormData ? [...result] : result;
  };
  const log = [];
  for (let step = 0; step < 30; step++) {
    const operation = pick(Object.keys(operations));
    try {
      log.push([operation, await describe(await operations[operation]())]);
    } catch (error) {
      log.push([operation, { threw: error.name }]);
    }
    log.push([`after ${operation}`, await describe(message())]);
  }
  return log;
}
