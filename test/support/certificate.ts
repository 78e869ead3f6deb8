import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { generate } from "selfsigned";

const DNS_NAME = 2;
const IP_ADDRESS = 7;

const pem = await generate([{ name: "commonName", value: "localhost" }], {
  keyType: "ec",
  algorithm: "sha256",
  extensions: [
    { name: "basicConstraints", cA: true, critical: true },
    {
      name: "subjectAltName",
      altNames: [
        { type: IP_ADDRESS, ip: "127.0.0.1" },
        { type: DNS_NAME, value: "localhost" },
      ],
    },
  ],
});

export interface CertificateFiles {
  readonly cert: string;
  readonly key: string;
}

/** Writes a certificate for 127.0.0.1 that is its own authority, and its key, as PEM files. A test file has one pair. */
export function writeCertificate(folder: string): CertificateFiles {
  const [cert, key] = [join(folder, "cert.pem"), join(folder, "key.pem")];
  writeFileSync(cert, pem.cert);
  // Postgres refuses a key that others can read.
  writeFileSync(key, pem.private, { mode: 0o600 });
  return { cert, key };
}
