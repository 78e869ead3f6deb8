import { json, type Route } from "./route.js";

/** `hindrance` says why the process cannot do its work, if it cannot. That is no reason to restart it, so it stays healthy. */
export function probeRoutes(hindrance: () => string | undefined | Promise<string | undefined>): Route[] {
  return [
    { method: "GET", path: "/healthz", open: true, answer: () => json({ ok: true }) },
    {
      method: "GET",
      path: "/readyz",
      open: true,
      async answer() {
        const error = await hindrance();
        return error === undefined ? json({ ok: true }) : json({ error }, 503);
      },
    },
  ];
}
