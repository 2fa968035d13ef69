// A deployable serves all that its sources do.
import assert from "node:assert/strict";
import { connect as connectHttp2 } from "node:http2";
import { test } from "node:test";
import { until } from "../support/apps.ts";
import { certificate } from "../support/certificates.ts";
import { HOSTS, serveMoved } from "../support/deployables.ts";
import { project } from "../support/files.ts";
import { CLI, succeed } from "../support/processes.ts";
import { connection, frame, handshake, rawGet } from "../support/sockets.ts";

const { cert, key } = certificate();
const HELPERS = { node: "@hono/node-server", bun: "hono4/bun", deno: "hono4/deno" };
const MANAGEMENT = { MANAGEMENT_SERVER_PORT: "0", MANAGEMENT_SERVER_ADDRESS: "127.0.0.1" };
const TLS = { SERVER_SSL_CERTIFICATE: cert, SERVER_SSL_CERTIFICATE_PRIVATE_KEY: key };

const api = (helper) =>
  `import { upgradeWebSocket } from "${helper}";
  import { bean } from "vernal";
  import { actuator } from "vernal/actuator";
  import { perRequest, routes } from "vernal/web";
  export const management = actuator();
  export const session = bean({ name: "session", scope: "request", create(_, { onClose }) {
    const session = { state: "open" };
    onClose(() => console.log("session " + (session.state = "closed")));
    return session;
  } });
  export const api = routes({ name: "api", needs: { session: perRequest(session) }, mount: (app, { session }) => app
    .all("/", async (c) => c.text(new URL(c.req.url).protocol + await c.req.text()))
    .get("/loaded", (c) => c.json(process.moduleLoadList.filter((name) => / (tls|https|http2|crypto)$/.test(name))))
    .get("/chat", upgradeWebSocket(async (c) => {
      const own = await session(c);
      return { onMessage: ({ data }, socket) => socket.send(data + " is " + own.state) };
    })) });`;

async function postOverHttp2(origin, tls) {
  const session = connectHttp2(origin, tls);
  try {
    const stream = session.request({ ":path": "/", ":method": "POST" }).setEncoding("utf8").end("sent");
    return (await stream.toArray()).join("");
  } finally {
    session.close();
  }
}

for (const [target, helper] of Object.entries(HELPERS)) {
  test(`on ${target}: HTTP/1.1, HTTP/2, WebSockets and a management port, with and without TLS`, async () => {
    const cwd = project({ "src/main.ts": HOSTS["src/main.ts"], "src/api.ts": api(helper) }, ["hono4"]);
    // The build imports the routes, and Hono's helpers for Bun and Deno can be imported only there.
    await succeed(target, [...target === "deno" ? ["run", "-A"] : [], CLI, "build", "--target", target], { cwd });
    for (const [scheme, keys, tls] of [["http", {}], ["https", TLS, { ca: cert }]]) {
      const env = { ...MANAGEMENT, ...keys, SERVER_HTTP2_ENABLED: "true" };
      await using server = await serveMoved(target, cwd, { env });
      const { port } = new URL(await server.url());
      assert.match(await rawGet(port, { tls }), new RegExp(`^HTTP/1.1 200.*${scheme}:$`, "s"));
      assert.equal(await postOverHttp2(`${scheme}://127.0.0.1:${port}`, tls), `${scheme}:sent`);

      const [, managementPort] = await server.waitFor(/actuator is listening on port (\d+)/);
      assert.match(await rawGet(managementPort, { tls, path: "/actuator/health" }), /"UP"/);
      assert.match(await rawGet(port, { tls, path: "/actuator/health" }), /^HTTP\/1.1 404/);

      using client = connection(port, { tls, send: handshake("/chat") });
      await until(() => client.received().length);
      client.socket.write(frame(0x81, "the session"));
      await until(() => client.received().includes("the session is open"));
      server.kill("SIGTERM");
      await until(() => client.received().includes("\x03\xe9", "latin1"));
      client.socket.end(frame(0x88, [3, 0xe9]));
      const { code, all } = await server.done;
      assert.equal(code, 0, all);
      assert.match(all, /session closed/);
      assert.doesNotMatch(all, /WARN|ERROR|Install/);
    }
    if (target !== "node") return;
    await using plain = await serveMoved(target, cwd);
    assert.deepEqual(await plain.json("/loaded"), []);
  });
}
