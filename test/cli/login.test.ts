import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { nkeys } from "nats";
import { expect, test } from "vitest";
import { writeCertificate } from "../support/certificate.js";
import { startNats } from "../support/cluster.js";
import { launch, millrace, scratch } from "../support/processes.js";

// Logging in by token is what `run` and `cluster` do in every other test.

/** Runs a job through a manager, a worker and its thread, which all log in this way. */
async function expectToWork(login: string[], wrong: string[], secret: string): Promise<void> {
  const parts = [launch(["manager", ...login]), launch(["worker", ...login])];
  const [submitted, refused] = await Promise.all([
    millrace(["submit", "hourly-tips", "--wait", ...login]),
    millrace(["jobs", ...wrong]),
  ]);
  expect(submitted).toMatchObject({ code: 0, stderr: expect.stringContaining("6 written") });
  expect(refused).toMatchObject({ code: 2, stderr: expect.stringContaining("refused the login") });
  expect([...parts, submitted, refused].map(({ stderr }) => stderr).join()).not.toContain(secret);
}

test("a user and password, over TLS with a client certificate", async () => {
  const { cert, key } = writeCertificate(scratch());
  const config = `authorization { user: "ada", password: "p@ss/word", timeout: 30 }
    tls { cert_file: "${cert}", key_file: "${key}", ca_file: "${cert}", verify: true, timeout: 30 }`;
  const { port } = await startNats({ token: false, config });
  const as = (password: string) => [
    "--nats",
    `tls://ada:${password}@127.0.0.1:${port}`,
    "--tls-ca",
    cert,
    "--tls-cert",
    cert,
    "--tls-key",
    key,
  ];
  await expectToWork(as("p%40ss%2Fword"), as("wrong-word"), "word@");
  const untrusting = await millrace(["jobs", "--nats", `tls://127.0.0.1:${port}`]);
  expect(untrusting).toMatchObject({ code: 1, stderr: expect.stringMatching(/cannot connect.*certificate/) });
});

test("a creds file", async () => {
  const [operator, system, account, user] = [
    nkeys.createOperator(),
    nkeys.createAccount(),
    nkeys.createAccount(),
    nkeys.createUser(),
  ];
  const unlimited = { subs: -1, data: -1, payload: -1 };
  const limits = { ...unlimited, conn: -1, imports: -1, exports: -1, wildcards: true };
  const storage = { disk_storage: -1, mem_storage: -1, streams: -1, consumer: -1 };
  const config = `operator: "${token(operator, operator, { type: "operator" })}"
    system_account: ${system.getPublicKey()}
    authorization { timeout: 30 }
    resolver: MEMORY
    resolver_preload {
      ${system.getPublicKey()}: "${token(operator, system, { type: "account", limits })}"
      ${account.getPublicKey()}: "${token(operator, account, { type: "account", limits: { ...limits, ...storage } })}"
    }`;
  const { url } = await startNats({ token: false, config });
  const seed = Buffer.from(user.getSeed()).toString();
  const block = (name: string, text: string): string => `-----BEGIN ${name}-----\n${text}\n------END ${name}------\n`;
  const creds = join(scratch(), "user.creds");
  writeFileSync(
    creds,
    block("NATS USER JWT", token(account, user, { type: "user", ...unlimited })) + block("USER NKEY SEED", seed),
  );
  await expectToWork(["--nats", url, "--creds", creds], ["--nats", url], seed);
});

/** A NATS JWT, version 2. */
function token(issuer, subject, claims: object): string {
  const encode = (part: object): string => Buffer.from(JSON.stringify(part)).toString("base64url");
  const body = { iss: issuer.getPublicKey(), sub: subject.getPublicKey(), iat: 1, nats: { ...claims, version: 2 } };
  const signed = `${encode({ typ: "JWT", alg: "ed25519-nkey" })}.${encode(body)}`;
  return `${signed}.${Buffer.from(issuer.sign(Buffer.from(signed))).toString("base64url")}`;
}
