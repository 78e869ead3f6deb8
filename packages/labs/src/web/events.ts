// Web events, and the generated traffic of three made-up sites.

export interface WebEvent {
  ip: string | null;
  /** Epoch milliseconds. Files and messages have it as text, such as 2024-03-01T10:02:03.456Z. */
  event_time: number;
  referrer: string | null;
  host: string | null;
  url: string | null;
}

export const OUT_OF_ORDER_MS = 15_000;

/** Half an hour of traffic. */
export const DEFAULT_COUNT = 1800;

const START = Date.UTC(2024, 2, 1, 10);
const MS_BETWEEN_EVENTS = 1000;

// The names and addresses are those reserved for documentation. A repeat in a list makes a value more common.
const NETWORKS = ["192.0.2", "198.51.100", "203.0.113"];
const HOSTS = ["www", "www", "www", "www", "blog", "blog", "shop"].map((site) => `${site}.example.com`);
const REFERRERS = [null, null, "https://search.example/", "https://search.example/", "https://news.example/"];
const URLS = ["/", "/", "/about", "/pricing", "/signup", "/search?q=mill,race"];

/** A visitor arrives every minute and stays for twenty. An address comes round again after some twelve hours. */
const EVENTS_PER_ARRIVAL = 60;
const VISITORS_AT_ONCE = 20;

/** A number below `bound` that looks random, and depends only on the event's id and the field's. */
function draw(id: number, field: number, bound: number): number {
  let bits = Math.imul(id, 0x9e3779b1) + Math.imul(field, 0x7f4a7c15);
  bits = Math.imul(bits ^ (bits >>> 16), 0x85ebca6b);
  bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
  return ((bits ^ (bits >>> 16)) >>> 0) % bound;
}

/** Event 1, 2, 3 and so on. */
export function eventOf(id: number): WebEvent {
  const visitor = Math.floor(id / EVENTS_PER_ARRIVAL) + draw(id, 1, VISITORS_AT_ONCE);
  return {
    ip: `${NETWORKS[visitor % NETWORKS.length]}.${1 + (visitor % 254)}`,
    event_time: START + (id - 1) * MS_BETWEEN_EVENTS + draw(id, 2, OUT_OF_ORDER_MS),
    referrer: REFERRERS[draw(id, 3, REFERRERS.length)],
    host: HOSTS[draw(id, 4, HOSTS.length)],
    url: URLS[draw(id, 5, URLS.length)],
  };
}
