// Stands in for a geolocation service, so that web-enrich runs with no account and sends no address anywhere.
import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";

const PLACES = [
  { state: "North", city: "Headrace" },
  { state: "North", city: "Weir" },
  { state: "South", city: "Sluice" },
  { state: "South", city: "Tailrace" },
];

let started: Promise<string> | undefined;

/** The service's URL. Each worker starts its own at its first look-up, and is not kept alive by it. */
export function sampleService(): Promise<string> {
  started ??= start();
  return started;
}

async function start(): Promise<string> {
  const server = createServer((request, response) => {
    // The number that ends the address picks the place.
    const last = Number(/\d{1,3}$/.exec(request.url ?? "")?.[0] ?? 0);
    response.setHeader("content-type", "application/json");
    response.end(JSON.stringify({ country: "Sampleland", ...PLACES[last % PLACES.length] }));
  });
  server.on("connection", (socket) => socket.unref());
  await once(server.listen(0, "127.0.0.1").unref(), "listening");
  return `http://127.0.0.1:${(server.address() as AddressInfo).port}/`;
}
