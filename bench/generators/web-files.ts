// The web traffic labs' events as JSON Lines files, which both engines read.
import { existsSync, linkSync, mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { draw } from "../probe/hash.js";
import { BEGINNING } from "./beginning.js";

const EVENTS_PER_FILE = 50_000;
const HOSTS = ["www.example.com", "shop.example.com", "docs.example.org", "blog.example.net", "example.org"];
const REFERRERS = [null, ...Array.from({ length: 19 }, (_, n) => `https://links.example/${"r".repeat(n)}`)];

/** A hundred events for each second of event time, up to 15 s out of order. */
function lineOf(id: number): string {
  return JSON.stringify({
    ip: `198.18.${draw(id, 1, 256)}.${draw(id, 2, 256)}`,
    event_time: new Date(BEGINNING + id * 10 - draw(id, 3, 15_000)).toISOString(),
    referrer: REFERRERS[draw(id, 4, REFERRERS.length)],
    host: HOSTS[draw(id, 5, HOSTS.length)],
    url: `/page/${draw(id, 6, 1000)}`,
  });
}

/** Gives a folder under `scratch` that holds events 1 to `count`. Folders of different sizes share their files. */
export function webFiles(scratch: string, count: number): string {
  const folder = join(scratch, `web-${count}`);
  if (existsSync(folder)) return folder;
  mkdirSync(folder);
  for (let first = 1; first <= count; first += EVENTS_PER_FILE) {
    const length = Math.min(EVENTS_PER_FILE, count - first + 1);
    const name = `events-${String(first).padStart(10, "0")}-${length}.jsonl`;
    if (!existsSync(join(scratch, name))) {
      writeFileSync(join(scratch, name), Array.from({ length }, (_, at) => `${lineOf(first + at)}\n`).join(""));
    }
    linkSync(join(scratch, name), join(folder, name));
  }
  return folder;
}
