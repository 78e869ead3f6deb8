import type { Client } from "pg";
import { UsageError } from "#runtime";
import { certificateRemedy, type Server } from "../remote/link.js";
import type { PostgresSinkOptions } from "./options.js";

const CONNECT_TIMEOUT_MS = 10_000;
/** A commit that is given up after this long is found done, or is made again, by the next try. */
const QUERY_TIMEOUT_MS = 300_000;

const KEPT = "the rows wait in the checkpoint, so change the table to take them and resume the job";

/** By SQLSTATE or its class. Everything else (shutdown, deadlock, full disk, a read-only standby) passes. */
const REMEDIES: Readonly<Record<string, string>> = {
  "28": "check the user and the password",
  "3D": "create the database, or correct the URL",
  "3F": "create the schema, or correct its name",
  "42501": "grant the user that right",
  "42P10": "give the table a primary key or a unique index on exactly the columns of `key`",
  "42": "make the table and the sink's columns agree",
  "0A": "write to an ordinary table",
  "21": KEPT,
  "22": KEPT,
  "23": KEPT,
  "44": KEPT,
  "54": KEPT,
  P0: KEPT,
};

type Login = Pick<PostgresSinkOptions<unknown>, "url" | "user" | "password">;

export function postgresServer(login: Login): Server<Client> & { readonly schema: string | undefined } {
  const url = parseUrl(login.url);
  const query = url.searchParams;
  if (login.user !== undefined) query.set("user", login.user);
  if (login.password !== undefined) query.set("password", login.password);
  // Makes `sslmode` mean what it means to psql and JDBC.
  query.set("uselibpqcompat", "true");
  return {
    name: `Postgres at ${url.host}`,
    schema: query.get("currentSchema") ?? undefined,
    secrets: [query.get("password") ?? undefined, url.password, decoded(url.password)],
    async connect() {
      const { default: pg } = await import("pg");
      const client = new pg.Client({
        connectionString: url.href,
        fallback_application_name: "millrace",
        connectionTimeoutMillis: CONNECT_TIMEOUT_MS,
        query_timeout: QUERY_TIMEOUT_MS,
        keepAlive: true,
        keepAliveInitialDelayMillis: 10_000,
      });
      // A connection that breaks while idle fails its next query, which is then tried again.
      client.on("error", () => {});
      try {
        await client.connect();
      } catch (error) {
        disconnect(client);
        throw error;
      }
      return client;
    },
    disconnect,
    remedy(error) {
      const { code = "", message = "" } = Object(error) as { code?: string; message?: string };
      if (message.startsWith("SASL:")) return REMEDIES["28"];
      if (message.includes("does not support SSL")) return "turn on TLS in the server, or take sslmode out of the URL";
      return REMEDIES[code] ?? REMEDIES[String(code).slice(0, 2)] ?? certificateRemedy(error, "sslrootcert in the URL");
    },
  };
}

function disconnect(client: Client): void {
  client.end().catch(() => {});
}

function parseUrl(text: string): URL {
  const url = URL.parse(String(text).replace(/^jdbc:/, ""));
  // A "/", "?" or "#" in a password ends the host early, and leaves the "@" further on.
  const cutShort = url && !url.username && `${url.pathname}${url.hash}`.includes("@");
  if (url && /^postgres(ql)?:$/.test(url.protocol) && url.hostname && !cutShort) return url;
  // The text is not shown, since there is no telling which part of it is the password.
  throw new UsageError(
    "the Postgres URL must name a server, as in postgres://user:password@host:5432/database; percent-encode any / ? # in the password",
  );
}

function decoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}
