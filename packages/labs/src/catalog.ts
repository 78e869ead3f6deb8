// The list of labs. It imports none of them: the command line bundles a lab's file like any other job's.
import { extname } from "node:path";
import { fileURLToPath } from "node:url";

export interface Lab {
  readonly name: string;
  readonly summary: string;
  /** The absolute path of the job's file. */
  readonly file: string;
}

/** A lab's file lies beside this one, and like it is either source or compiled. */
function lab(name: string, summary: string): Lab {
  return { name, summary, file: fileURLToPath(new URL(`./${name}${extname(import.meta.url)}`, import.meta.url)) };
}

/** In the order in which to learn them. */
export const labs: readonly Lab[] = [
  lab("ride-cleansing", "Keep the rides that start and end in New York (filter)"),
  lab("rides-and-fares", "Join each ride with its fare (keyed state, two inputs)"),
  lab("hourly-tips", "Find the driver with the most tips in each hour (windows)"),
  lab("long-rides", "Raise an alert for each ride of more than two hours (timers)"),
  lab("expiring-state", "Report the rides and fares that find no partner (timers, side outputs)"),
  lab("web-traffic", "Count hits by host and by referrer every five minutes (Table API, SQL)"),
  lab("web-enrich", "Add each visitor's place to web events (asynchronous look-ups)"),
  lab("web-sessions", "Group each visitor's events into sessions (session windows)"),
];
