// Self-signed certificates, made as the tests run, so that none is stored or expires.
import { Buffer } from "node:buffer";
import { generateKeyPairSync, sign } from "node:crypto";

/** One DER value: its tag, its length, its content. */
function der(tag, ...parts) {
  const body = Buffer.concat(parts.map((part) => Buffer.from(part)));
  const { length } = body;
  const size = length < 128 ? [length] : length < 256 ? [0x81, length] : [0x82, length >> 8, length & 0xff];
  return Buffer.concat([Buffer.from([tag, ...size]), body]);
}

const sequence = (...parts) => der(0x30, ...parts);
const oid = (hex) => der(6, Buffer.from(hex, "hex"));

/** A certificate for `localhost` and 127.0.0.1, which is its own authority, and its key. Both are PEM. */
export function certificate(commonName = "localhost") {
  const { publicKey, privateKey } = generateKeyPairSync("ec", { namedCurve: "P-256" });
  const ecdsaWithSha256 = sequence(oid("2a8648ce3d040302"));
  const name = sequence(der(0x31, sequence(oid("550403"), der(12, commonName))));
  const validity = sequence(der(0x17, "000101000000Z"), der(0x18, "99991231235959Z"));
  const hosts = sequence(oid("551d11"), der(4, sequence(der(0x82, "localhost"), der(0x87, [127, 0, 0, 1]))));
  const [version, serial] = [der(0xa0, der(2, [2])), der(2, [1])];
  const subjectKey = publicKey.export({ type: "spki", format: "der" });
  const signed = sequence(
    version,
    serial,
    ecdsaWithSha256,
    name,
    validity,
    name,
    subjectKey,
    der(0xa3, sequence(hosts)),
  );
  const whole = sequence(signed, ecdsaWithSha256, der(3, [0], sign("sha256", signed, privateKey)));
  const lines = whole.toString("base64").match(/.{1,64}/g).join("\n");
  return {
    cert: `-----BEGIN CERTIFICATE-----\n${lines}\n-----END CERTIFICATE-----\n`,
    key: privateKey.export({ type: "pkcs8", format: "pem" }),
    encryptedKey: (passphrase) =>
      privateKey.export({ type: "pkcs8", format: "pem", cipher: "aes-256-cbc", passphrase }),
  };
}
