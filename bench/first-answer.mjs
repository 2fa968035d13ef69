// Runs in a fresh process: imports an entry, makes one request of it as its host would, and prints what that took.
const host = globalThis.Deno ?? globalThis.process; // On Deno, touching `process` would load its Node layer.
const [entry, path] = host.args ?? host.argv.slice(2);
const event = {
  version: "2.0",
  rawPath: path,
  rawQueryString: "",
  headers: { host: "localhost", accept: "application/json", "user-agent": "race" },
  requestContext: { domainName: "localhost", http: { method: "GET", path } },
  isBase64Encoded: false,
};

const began = performance.now();
const { handler, default: app } = await import(entry);
const body = handler
  ? (await handler(event, {})).body
  : await (app.fetch ? (await app.fetch(new Request(`http://localhost${path}`))).text() : app());
const time = performance.now() - began;

const read = host.readTextFileSync ?? ((path) => host.getBuiltinModule("node:fs").readFileSync(path, "utf8"));
const status = read("/proc/self/status");
console.log(JSON.stringify({ time, body, memory: /VmHWM:\s*(\d+)/.exec(status)[1] / 1024 }));
host.exit(0);
