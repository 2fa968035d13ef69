import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { connect as connectHttp2 } from "node:http2";
import { networkInterfaces } from "node:os";
import { join } from "node:path";
import { test } from "node:test";
import { routes } from "../src/web/mod.ts";
import { failure, gate, sleep, start, until } from "./support/apps.ts";
import { certificate } from "./support/certificates.ts";
import { folder, read } from "./support/files.ts";
import { fixture, LOOPBACK, RUNTIME } from "./support/processes.ts";
import { connection, rawGet } from "./support/sockets.ts";

const { cert, key, encryptedKey } = certificate();
const PEM = { certificate: cert, "certificate-private-key": key };
const OK = /^HTTP\/1.1 200/;

const hello = routes({
  name: "hello",
  mount: (app) => app.all("/", async (c) => c.text(`${new URL(c.req.url).protocol}${await c.req.text()}`)),
});
const serving = (defaults, options) => ({
  sources: [hello],
  defaults,
  ...options,
  env: { ...LOOPBACK, ...options?.env },
});
const portOf = (context) => context.environment.get("local.server.port");

test("TLS is served from files, text and variables, and plain HTTP is not", async () => {
  const files = { "cert.pem": cert, "tls/key.pem": key };
  const variables = { SERVER_SSL_CERTIFICATE: cert.replaceAll("\n", "\\n"), SERVER_SSL_CERTIFICATE_PRIVATE_KEY: key };
  const ways = [
    serving({ "server.ssl": { certificate: "file:cert.pem", certificatePrivateKey: "classpath:tls/key.pem" } }, {
      files,
    }),
    serving({ "server.ssl": { ...PEM, certificate: `base64:${btoa(cert)}`, "enabled-protocols": "TLSv1.2,TLSv1.3" } }),
    serving({ "server.ssl": { ...PEM, "certificate-private-key": encryptedKey("sesame"), "key-password": "sesame" } }),
    serving({}, { env: variables }),
  ];
  for (const options of ways) {
    await using context = await start(options);
    assert.match(await rawGet(portOf(context), { tls: { ca: cert } }), /^HTTP\/1.1 200[^]*https:$/);
    assert.doesNotMatch(await rawGet(portOf(context)), OK);
  }
  await using plain = await start(serving({ "server.ssl": { enabled: false, "key-store": "a.p12" } }));
  assert.match(await rawGet(portOf(plain)), OK);
});

test("TLS that cannot be served stops the start, naming the key and showing no secret", async () => {
  const body = key.split("\n")[1];
  const faults = [
    [{ "key-store": "a.p12", "key-store-password": "hunter2" }, /server\.ssl\.key-store \(defaults\)/],
    [{ bundle: "web" }, /server\.ssl\.bundle/],
    [{ ...PEM, ciphers: ["A", "B"] }, /server\.ssl\.ciphers/],
    [{ ...PEM, "client-auht": "need" }, /server\.ssl\.client-auht/],
    [{ enabled: true }, /server\.ssl\.certificate is empty or not set/],
    [{ certificate: "" }, /server\.ssl\.certificate \(defaults\) is empty/],
    [{ certificate: cert }, /certificate-private-key is empty or not set/],
    [{ ...PEM, certificate: "absent.pem" }, /"absent.pem", which cannot be read \(ENOENT\)/],
    [{ ...PEM, certificate: key }, /is not a PEM certificate/],
    [{ ...PEM, "certificate-private-key": body }, /private-key \(defaults\) is not PEM text/],
    [{ ...PEM, "certificate-private-key": certificate().key }, /does not belong to server\.ssl\.certificate/],
    [{ ...PEM, "certificate-private-key": encryptedKey("sesame"), "key-password": "hunter2" }, /is encrypted/],
    [{ ...PEM, "client-auth": "need" }, RUNTIME === "deno" ? /client-auth.*Deno/ : /trust-certificate is empty/],
    [{ ...PEM, "enabled-protocols": "TLSv1" }, /enabled-protocols/],
  ];
  for (const [ssl, pattern] of faults) {
    const logs = [];
    const error = await failure(serving({ "server.ssl": ssl }, { logs }), "invalid-settings", pattern);
    const shown = `${error.cause.stack} ${JSON.stringify(logs)}`;
    assert.ok(!shown.includes("hunter2") && !shown.includes(body), shown);
  }
  await failure(serving({}, { env: { SERVER_SSL_KEYSTORE: "a.p12" } }), "invalid-settings", /SERVER_SSL_KEYSTORE/);
});

test("client certificates and the protocol's version are insisted on, where the runtime can", async () => {
  const [known, stranger] = [certificate("known"), certificate("stranger")];
  const strict = { ...PEM, "client-auth": "NEED", "trust-certificate": known.cert };
  const latest = { ...PEM, "enabled-protocols": "TLSv1.3" };
  if (RUNTIME === "deno") {
    for (const ssl of [strict, latest]) await failure(serving({ "server.ssl": ssl }), "invalid-settings", /Deno/);
    return;
  }
  const admits = async (ssl, clients) => {
    await using context = await start(serving({ "server.ssl": ssl }));
    const answers = clients.map((tls) => rawGet(portOf(context), { tls: { ca: cert, ...tls } }));
    return (await Promise.all(answers)).map((answer) => OK.test(answer));
  };
  assert.deepEqual(await admits(strict, [known, stranger, {}]), [true, false, false]);
  assert.deepEqual(await admits({ ...strict, "client-auth": "want" }, [known, {}]), [true, true]);
  assert.deepEqual(await admits(latest, [{}, { maxVersion: "TLSv1.2" }]), [true, false]);
});

for (const scheme of ["https", "http"]) {
  test(`HTTP/2 is served beside HTTP/1.1 over ${scheme}, and drains`, async () => {
    const [entered, mayAnswer] = [gate(), gate()];
    const slow = routes({
      name: "slow",
      mount: (app) => app.get("/slow", async (c) => (entered.open(), await mayAnswer, c.text("late"))),
    });
    const tls = scheme === "https" ? { ca: cert } : undefined;
    const defaults = { "server.http2.enabled": true, "server.ssl": tls && PEM };
    const logs = [];
    await using context = await start(serving(defaults, { sources: [hello, slow], logs }));
    assert.match(await rawGet(portOf(context), { tls }), OK);
    const session = connectHttp2(`${scheme}://127.0.0.1:${portOf(context)}`, tls).on("error", () => {});
    const ask = (headers, body) =>
      new Promise((resolve, reject) => {
        let text = "";
        session.request(headers).on("data", (chunk) => text += chunk).on("end", () => resolve(text)).on("error", reject)
          .end(body);
      });
    assert.equal(await ask({ ":path": "/", ":method": "POST" }, "sent"), `${scheme}:sent`);
    const answer = ask({ ":path": "/slow" });
    await entered;
    const closing = context.close();
    await sleep(60);
    mayAnswer.open();
    assert.equal(await answer, "late");
    await closing;
    session.destroy();
    assert.deepEqual(logs.filter(({ level }) => level !== "info"), []);
  });
}

// Deno's own server answers 400, and no handler hears of the request.
test("an offer to upgrade to h2c gets an ordinary answer", { skip: RUNTIME === "deno" }, async () => {
  await using context = await start(serving());
  const send = "POST / HTTP/1.1\r\nHost: a\r\nConnection: Upgrade\r\nUpgrade: h2c\r\nContent-Length: 2\r\n\r\nhi";
  using client = connection(portOf(context), { send });
  await until(() => client.received().includes("http:hi"));
  assert.match(`${client.received()}`, OK);
});

test("a Unix socket is served, taken over only from the dead, and removed", async () => {
  const cwd = folder({ "file": "precious" });
  const path = join(cwd, "s");
  const at = (name) => serving({}, { cwd, env: { SERVER_ADDRESS: `unix:${name}` } });
  await using killed = fixture("server.ts", [`--server.address=unix:${path}`]);
  await killed.waitFor(/Listening on socket/);
  await failure(at("s"), "port-in-use", /The socket .* is already in use/);
  killed.kill("SIGKILL");
  await killed.done;
  const context = await start(at("s"));
  const answer = await rawGet({ path });
  await context.close();
  assert.match(answer, OK);
  assert.deepEqual([existsSync(path), portOf(context)], [false, undefined]);
  await failure(at("file"), "listen-failed", /not a socket/);
  assert.equal(read(cwd, "file"), "precious");
});

test("with no address, both IPv4 and IPv6 are served", async () => {
  const hasIpv6 = Object.values(networkInterfaces()).flat().some(({ address }) => address === "::1");
  await using context = await start({ sources: [hello], env: { PORT: "0" } });
  for (const host of hasIpv6 ? ["127.0.0.1", "::1"] : ["127.0.0.1"]) {
    assert.match(await rawGet({ host, port: Number(portOf(context)) }), OK, host);
  }
});

test("an idle connection outlasts a load balancer's, unless a key says otherwise", async () => {
  const send = "GET / HTTP/1.1\r\nHost: a\r\n\r\n";
  await using usual = await start(serving());
  using kept = connection(portOf(usual), { send });
  await until(() => kept.received().length);
  assert.equal(/timeout=(\d+)/.exec(kept.received())?.[1], RUNTIME === "node" ? "75" : undefined);

  const logs = [];
  await using brief = await start(serving({ "server.keep-alive-timeout": "200ms" }, { logs }));
  if (RUNTIME === "deno") return assert.ok(logs.some(({ message }) => /keep-alive-timeout.*no effect/.test(message)));
  const dropped = connection(portOf(brief), { send });
  await dropped.closed;
  assert.match(`${dropped.received()}`, OK);
  assert.equal(kept.socket.destroyed, false);
});

test("a SERVER_PORT from a Kubernetes service link is passed over", async () => {
  for (const port of ["0", "${SERVER_PORT:0}"]) {
    const logs = [];
    await using context = await start(
      serving({ "server.port": port }, { env: { SERVER_PORT: "tcp://10.0.0.1:80" }, logs }),
    );
    assert.notEqual(portOf(context), "8080");
    assert.match(await rawGet(portOf(context)), OK);
    assert.ok(logs.some(({ message }) => /variable SERVER_PORT is a Kubernetes service link/.test(message)));
  }
});
