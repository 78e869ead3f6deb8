import { once } from "node:events";
import { createServer, type IncomingMessage, type Server } from "node:http";
import { type AddressInfo, isIPv6 } from "node:net";
import type { Log } from "#runtime/cluster";
import { ClusterError, messageOf, UsageError } from "#runtime/errors";
import { checkHost, checkOrigin, checkToken } from "./guard.js";
import { type Answer, type Call, HttpError, json, type Route } from "./route.js";
import type { HttpSettings } from "./settings.js";

export interface HttpServer {
  readonly url: string;
  close(): void;
}

const USUAL_PORT = 8081;
const MAX_BODY_BYTES = 4096;
const MAX_CONNECTIONS = 256;
const REQUEST_MS = 30_000;

const HEADERS = {
  "cache-control": "no-store",
  "content-security-policy": "default-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
  "cross-origin-resource-policy": "same-origin",
  "referrer-policy": "same-origin",
  "x-content-type-options": "nosniff",
};

/** Serves the routes to those whom the guard lets in. It logs each request that changes something or is turned away. */
export async function serveHttp(settings: HttpSettings, routes: readonly Route[], log?: Log): Promise<HttpServer> {
  const server = createServer({ requestTimeout: REQUEST_MS, headersTimeout: REQUEST_MS }, async (request, response) => {
    const { method, url = "", socket } = request;
    const fields = { method, path: url.split("?")[0].slice(0, 500), client: socket.remoteAddress };
    let answer: Answer;
    let headers = {};
    try {
      answer = await dispatch(request, settings, routes);
      if (method === "POST") log?.("info", "did what was asked over HTTP", fields);
    } catch (thrown) {
      const status = thrown instanceof HttpError ? thrown.status : thrown instanceof ClusterError ? 503 : 500;
      if (thrown instanceof HttpError) headers = thrown.headers;
      answer = json({ error: messageOf(thrown) }, status);
      const notable = method === "POST" || [401, 403, 500].includes(status);
      if (notable) log?.("warn", `refused a request: ${messageOf(thrown)}`, { ...fields, status });
    }
    const { status = 200, type, body } = answer;
    response.writeHead(status, { ...HEADERS, ...headers, "content-type": type }).end(body);
  });
  server.maxConnections = MAX_CONNECTIONS;
  await listen(server, settings);
  const { address, port } = server.address() as AddressInfo;
  return {
    url: `http://${isIPv6(address) ? `[${address}]` : address}:${port}`,
    close: () => server.close().closeAllConnections(),
  };
}

async function listen(server: Server, { host, port }: HttpSettings): Promise<void> {
  try {
    await once(server.listen(port ?? USUAL_PORT, host), "listening");
  } catch (thrown) {
    if (port === undefined) return listen(server, { host, port: 0 });
    throw new UsageError(`cannot serve HTTP: ${messageOf(thrown)}; give another address with --http`);
  }
}

async function dispatch(request: IncomingMessage, settings: HttpSettings, routes: readonly Route[]): Promise<Answer> {
  const { headers, url = "" } = request;
  checkHost(headers, settings);
  const [path, query] = url.split(/\?(.*)/s);
  const segments = path.split("/");
  const fitting = routes.filter((route) => {
    const wanted = route.path.split("/");
    return wanted.length === segments.length && wanted.every((part, i) => part === "*" || part === segments[i]);
  });
  if (fitting.length === 0) throw new HttpError(404, "there is nothing at this path");
  const route = fitting.find(({ method }) => method === (request.method === "HEAD" ? "GET" : request.method));
  if (!route) throw new HttpError(405, `use ${fitting[0].method}`, { allow: fitting[0].method });
  checkOrigin(headers, route);
  if (!route.open) checkToken(headers, settings);

  // Clients take the names "." and ".." out of a path, however they are spelled.
  const name = new URLSearchParams(query).get("name") ?? decoded(segments[route.path.split("/").indexOf("*")] ?? "");
  return route.answer({ name, body: route.method === "POST" ? await bodyOf(request) : {} });
}

function decoded(segment: string): string {
  try {
    return decodeURIComponent(segment);
  } catch {
    throw new HttpError(400, "the path is not percent-encoded UTF-8");
  }
}

async function bodyOf(request: IncomingMessage): Promise<Call["body"]> {
  // No form can send this type, and a script of another origin may not.
  if (!/^application\/json\s*(;|$)/i.test(request.headers["content-type"] ?? "")) {
    throw new HttpError(415, "a POST needs Content-Type: application/json");
  }
  let bytes = Buffer.alloc(0);
  for await (const chunk of request.iterator({ destroyOnReturn: false })) {
    bytes = Buffer.concat([bytes, chunk]);
    if (bytes.length > MAX_BODY_BYTES) {
      throw new HttpError(413, `the body is longer than ${MAX_BODY_BYTES} bytes`, { connection: "close" });
    }
  }
  let body: unknown;
  try {
    body = JSON.parse(bytes.toString() || "{}");
  } catch (thrown) {
    throw new HttpError(400, `the body is not JSON: ${messageOf(thrown)}`);
  }
  if (typeof body === "object" && body !== null && !Array.isArray(body)) return body as Call["body"];
  throw new HttpError(400, "the body must be a JSON object");
}
