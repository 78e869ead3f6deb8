import { readFileSync } from "node:fs";
import { BlockList, isIP } from "node:net";
import { resolve } from "node:path";
import { messageOf, UsageError } from "#runtime/errors";
import type { HttpFlags } from "../commands/flags.js";

export interface HttpSettings {
  readonly host: string;
  /** Absent: the usual one, or any other if that is taken. */
  readonly port?: number;
  readonly token?: string;
  /** More names that a request's Host may have, in lower case. */
  readonly names?: readonly string[];
  /** Where savepoints that are asked for over HTTP go. Without it there can be none. */
  readonly savepointDir?: string;
}

const LEAST_TOKEN_LENGTH = 16;

const loopback = new BlockList();
loopback.addSubnet("127.0.0.0", 8);
loopback.addAddress("::1", "ipv6");

export function isLoopback(host: string): boolean {
  return host === "localhost" || (isIP(host) > 0 && loopback.check(host, isIP(host) === 6 ? "ipv6" : "ipv4"));
}

/** Reads `PORT`, `HOST:PORT` or `[IPV6]:PORT`. A missing host is loopback. */
export function parseAddress(text: string): { host: string; port: number } {
  const [, ipv6, host, port] = /^(?:\[([\da-f:.]+)\]:|([\w.-]*):)?(\d{1,5})$/i.exec(text) ?? [];
  if (Number(port) <= 65535) return { host: (ipv6 ?? (host || "127.0.0.1")).toLowerCase(), port: Number(port) };
  throw new UsageError(`--http takes a port or HOST:PORT, such as 8081 or 0.0.0.0:8081, not ${JSON.stringify(text)}`);
}

/** The settings of a server with the API. Call it before anything is started, since it may refuse them. */
export function httpSettingsOf(flags: HttpFlags): HttpSettings {
  const address = flags.http === undefined ? { host: "127.0.0.1" } : parseAddress(flags.http);
  const token = tokenOf(flags);
  if (token === undefined && !isLoopback(address.host)) {
    throw new UsageError(
      `other machines can reach ${address.host}, so it needs a token; set MILLRACE_HTTP_TOKEN or give --http-token-file`,
    );
  }
  const names = flags.httpHosts?.split(",").map((name) => name.trim().toLowerCase());
  if (names?.some((name) => !/^[\w.-]+$/.test(name))) {
    throw new UsageError("--http-hosts takes host names joined by commas, with no scheme or port");
  }
  return { ...address, token, names, savepointDir: flags.savepointDir && resolve(flags.savepointDir) };
}

/** There is no flag for the token itself, which `ps` would show. */
function tokenOf({ httpTokenFile }: HttpFlags): string | undefined {
  let token = process.env.MILLRACE_HTTP_TOKEN || undefined;
  try {
    if (httpTokenFile !== undefined) token = readFileSync(httpTokenFile, "utf8");
  } catch (thrown) {
    throw new UsageError(`cannot read the HTTP token: ${messageOf(thrown)}`);
  }
  token = token?.trim();
  if (token === undefined || (token.length >= LEAST_TOKEN_LENGTH && /^[!-~]+$/.test(token))) return token;
  throw new UsageError(
    `the HTTP token must be ${LEAST_TOKEN_LENGTH} or more ASCII characters with no spaces; "openssl rand -hex 24" makes one`,
  );
}
