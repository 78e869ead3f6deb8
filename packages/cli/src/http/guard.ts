// Who may ask. A server on loopback can be reached by every page that its user's browser opens, so it matters even there.
import { createHash, timingSafeEqual } from "node:crypto";
import type { IncomingHttpHeaders } from "node:http";
import { isIP } from "node:net";
import { HttpError, type Route } from "./route.js";
import { type HttpSettings, isLoopback } from "./settings.js";

/** A page can make its own name resolve to our address, and would then be of our origin. Its Host gives it away. */
export function checkHost({ host = "" }: IncomingHttpHeaders, settings: HttpSettings): void {
  const [, ipv6, plain] = /^(?:\[([\da-f:.]+)\]|([\w.-]+))(?::\d+)?$/.exec(host.toLowerCase()) ?? [];
  const name = ipv6 ?? plain ?? "";
  if (isLoopback(name) || name === settings.host || settings.names?.includes(name)) return;
  // An address is nobody's name. Probes and scrapers use the one that they were given.
  if (isIP(name) > 0 && !isLoopback(settings.host)) return;
  throw new HttpError(403, "this server does not answer to that Host; name it with --http-hosts");
}

export function checkOrigin(headers: IncomingHttpHeaders, route: Route): void {
  const { origin, host = "", "sec-fetch-site": site = "none", "sec-fetch-mode": mode } = headers;
  const ours = ["http", "https"].map((scheme) => `${scheme}://${host.toLowerCase()}`);
  const followsLink = route.open && mode === "navigate";
  const sameSite = site === "none" || site === "same-origin" || followsLink;
  if (sameSite && (origin === undefined || ours.includes(origin))) return;
  throw new HttpError(403, "requests from other origins are refused");
}

export function checkToken({ authorization = "" }: IncomingHttpHeaders, { token }: HttpSettings): void {
  if (token === undefined) return;
  const given = /^Bearer +(\S+)$/i.exec(authorization)?.[1] ?? "";
  const digest = (text: string): Buffer => createHash("sha256").update(text).digest();
  if (timingSafeEqual(digest(given), digest(token))) return;
  throw new HttpError(401, "send the server's token, as Authorization: Bearer TOKEN", { "www-authenticate": "Bearer" });
}
