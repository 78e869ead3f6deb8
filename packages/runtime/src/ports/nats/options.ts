import { readFileSync } from "node:fs";
import { type ConnectionOptions, credsAuthenticator } from "nats";
import { messageOf, UsageError } from "../../errors.js";

/** Where a NATS cluster is and how to get in. Plain data, so that it can be handed to a thread. */
export interface NatsAddress {
  /** One or more of `nats://host:port` or `tls://host:port`, joined by commas, with `user:password@` or `token@` if needed. */
  readonly url: string;
  /** The path of a .creds file. */
  readonly creds?: string;
  /** Paths of PEM files: the authority to trust, and this client's certificate and key. */
  readonly tlsCa?: string;
  readonly tlsCert?: string;
  readonly tlsKey?: string;
}

/** The client's options for an address. The client itself ignores credentials in a URL, and `tls://`. */
export function natsOptions(address: NatsAddress): ConnectionOptions & { servers: string[] } {
  const urls = address.url.split(",").map(parseUrl);
  const options: ConnectionOptions & { servers: string[] } = { servers: urls.map((url) => url.host) };
  const login = urls.find((url) => url.username);
  if (login?.password) Object.assign(options, { user: unescaped(login.username), pass: unescaped(login.password) });
  else if (login) options.token = unescaped(login.username);
  if (address.creds) options.authenticator = credsAuthenticator(read(address.creds));
  if (urls.some((url) => url.protocol === "tls:") || address.tlsCa || address.tlsCert) {
    const [ca, cert, key] = [address.tlsCa, address.tlsCert, address.tlsKey].map(
      (path) => path && read(path).toString(),
    );
    options.tls = { ...(ca && { ca }), ...(cert && { cert }), ...(key && { key }) };
  }
  return options;
}

function parseUrl(text: string): URL {
  const full = text.includes("://") ? text.trim() : `nats://${text.trim()}`;
  const url = URL.canParse(full) ? new URL(full) : undefined;
  if (url?.hostname && ["nats:", "tls:"].includes(url.protocol)) return url;
  // The text is not repeated, since it may hold a password.
  throw new UsageError(
    "the NATS URL must look like nats://host:4222 or tls://user:password@host:4222, with any / ? # or , in a password percent-encoded",
  );
}

function unescaped(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

function read(path: string): Buffer {
  try {
    return readFileSync(path);
  } catch (thrown) {
    throw new UsageError(`cannot read a file needed to log in to NATS: ${messageOf(thrown)}`);
  }
}
