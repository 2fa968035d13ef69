// TLS from the keys under `server.ssl`. Each of them is obeyed or stops the start: none may lead to plain HTTP.
import type { KeyObject } from "node:crypto";
import type { Runtime } from "../../host/runtime.ts";
import type { Tls } from "../listener.ts";
import type { Section } from "../section.ts";

interface Machine {
  readonly runtime: Runtime;
  readonly process: NodeJS.Process;
  /** The text of a file. */
  textOf(path: string): string;
}

const OBEYED = [
  "enabled",
  "certificate",
  "certificate-private-key",
  "key-password",
  "trust-certificate",
  "client-auth",
  "enabled-protocols",
  "protocol",
];

/** The rest of Spring Boot's. They are asked for by name, since Deno's variables cannot always be listed. */
const REFUSED = [
  "bundle",
  "ciphers",
  "key-alias",
  "key-store",
  "key-store-password",
  "key-store-provider",
  "key-store-type",
  "server-name-bundles",
  "trust-certificate-private-key",
  "trust-store",
  "trust-store-password",
  "trust-store-provider",
  "trust-store-type",
];

export function isConfigured(keys: Section): boolean {
  return [...OBEYED, ...REFUSED].some((name) => keys.has(name)) || keys.others([]).length > 0;
}

/** `undefined` only if `enabled` is false. */
export function readTls(keys: Section, machine: Machine): Tls | undefined {
  if (keys.read<boolean>("enabled", { type: "boolean" }) === false) return undefined;
  refuseOthers(keys);
  const { X509Certificate } = machine.process.getBuiltinModule("node:crypto");
  const certificates = (name: string) => {
    const pem = pemOf(keys, name, machine);
    try {
      return { pem, first: new X509Certificate(pem) };
    } catch {
      return keys.refuse(name, "is not a PEM certificate", "Give text with BEGIN CERTIFICATE, or a file that has it.");
    }
  };
  const { pem: cert, first } = certificates("certificate");
  const privateKey = privateKeyOf(keys, machine);
  if (!first.checkPrivateKey(privateKey)) {
    const action = "Give the key that the certificate was made for, and put the server's own first in its chain.";
    keys.refuse("certificate-private-key", `does not belong to ${keys.describe("certificate")}`, action);
  }
  const key = privateKey.export({ type: "pkcs8", format: "pem" }) as string;
  const tls = { cert, key, ...versionsOf(keys, machine) };

  const clientAuth = keys.read("client-auth", { type: "picklist", options: ["none", "want", "need"] }) ?? "none";
  if (clientAuth === "none") return tls;
  if (machine.runtime === "deno") {
    const action = "Run on Node or Bun, or let a proxy check the clients.";
    keys.refuse("client-auth", "cannot be obeyed: Deno's server does not ask for client certificates", action);
  }
  // It is required: without it, the runtime would trust every client that any public authority has vouched for.
  const ca = certificates("trust-certificate").pem;
  return { ...tls, ca, requestCert: true, rejectUnauthorized: clientAuth === "need" };
}

function refuseOthers(keys: Section): void {
  const named = REFUSED.filter((name) => keys.has(name)).map((name) => keys.describe(name));
  const others = [...named, ...keys.others([...OBEYED, ...REFUSED])];
  if (!others.length) return;
  const action = `Give ${keys.prefix}.certificate and .certificate-private-key as PEM, and remove the rest ` +
    `(openssl pkcs12 converts a key store). Or set ${keys.prefix}.enabled to false.`;
  keys.fail(`TLS cannot be served with ${others.join(", ")}`, action);
}

/** The value is PEM text, `base64:` and such text, or the place of a file. */
function pemOf(keys: Section, name: string, { textOf }: Machine): string {
  const value = keys.read(name)?.trim();
  if (!value) keys.refuse(name, "is empty or not set, and TLS needs it", `Set it, or ${keys.prefix}.enabled to false.`);
  // A variable often has its line breaks written out.
  if (value.includes("-----BEGIN")) return value.replaceAll("\\n", "\n");
  const path = value.replace(/^(file:(\/\/)?|classpath:\/?)/, "");
  try {
    return value.startsWith("base64:") ? atob(value.slice("base64:".length)) : textOf(path);
  } catch (error) {
    // What does not look like a file's name may be a key that has lost its first line.
    const what = /\.\w{1,8}$/.test(path) ? `names ${JSON.stringify(path)}, which` : "is not PEM text, and";
    const { code, name: kind } = error as Error & { code?: string };
    keys.refuse(
      name,
      `${what} cannot be read (${code ?? kind})`,
      "Give PEM text, or a file that the process may read.",
    );
  }
}

function privateKeyOf(keys: Section, machine: Machine): KeyObject {
  const name = "certificate-private-key";
  const key = pemOf(keys, name, machine);
  try {
    return machine.process.getBuiltinModule("node:crypto")
      .createPrivateKey({ key, passphrase: keys.read("key-password") ?? "" });
  } catch {
    if (key.includes("ENCRYPTED")) {
      keys.refuse(name, "is encrypted, and cannot be opened", `Set ${keys.prefix}.key-password to its password.`);
    }
    keys.refuse(name, "is not a PEM private key", "Give text with BEGIN PRIVATE KEY, or a file that has it.");
  }
}

function versionsOf(keys: Section, { runtime }: Machine): Pick<Tls, "minVersion" | "maxVersion"> {
  keys.read("protocol", { type: "picklist", options: ["TLS"] });
  const item = { type: "picklist", options: ["TLSv1.2", "TLSv1.3"] };
  const [only, ...more] = new Set(keys.read<Tls["minVersion"][]>("enabled-protocols", { type: "array", item }));
  if (!only || more.length) return {};
  if (runtime === "deno") {
    keys.refuse(
      "enabled-protocols",
      "cannot be obeyed: Deno always offers TLS 1.2 and 1.3",
      "List both, or remove it.",
    );
  }
  return { minVersion: only, maxVersion: only };
}
