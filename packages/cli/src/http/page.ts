import { readFile } from "node:fs/promises";
import { createRequire } from "node:module";
import { join } from "node:path";
import type { Route } from "./route.js";

/** Every file of the built dashboard. No path is ever made from a request. */
const FILES = [
  ["/", "index.html", "text/html"],
  ["/app.js", "app.js", "text/javascript"],
  ["/app.css", "app.css", "text/css"],
  ["/icon.svg", "icon.svg", "image/svg+xml"],
];

export function pageRoutes(): Route[] {
  const folder = join(createRequire(import.meta.url).resolve("millrace/package.json"), "../dist/dashboard");
  return FILES.map(([path, file, type]) => ({
    method: "GET",
    path,
    open: true,
    answer: async () => ({ type: `${type}; charset=utf-8`, body: await readFile(join(folder, file)) }),
  }));
}
