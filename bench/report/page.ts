import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { chartOf } from "./chart.js";
import { pairings, type Result } from "./results.js";
import { tablesOf } from "./tables.js";

const PAGE = new URL("../../docs/performance.md", import.meta.url);
const CHART = new URL("performance.svg", PAGE);
const BEGIN = "<!-- From here to the next comment, `npm run bench -- --report` writes this page. -->";
const END = "<!-- End of the results. -->";

/** Replaces the results in docs/performance.md, and its chart. The rest of the page is left as it is. */
export function writePage(results: readonly Result[]): void {
  const page = readFileSync(PAGE, "utf8");
  const [from, to] = [page.indexOf(BEGIN), page.indexOf(END)];
  if (from < 0 || to < from) throw new Error(`docs/performance.md needs these two lines:\n${BEGIN}\n${END}`);
  const parts = [page.slice(0, from) + BEGIN];
  const compared = pairings(results).filter(({ ratio }) => Number.isFinite(ratio));
  if (compared.length === 0) rmSync(CHART, { force: true });
  else {
    writeFileSync(CHART, chartOf(compared));
    parts.push("![Millrace's throughput as a multiple of Flink's, for each workload](performance.svg)");
  }
  writeFileSync(PAGE, [...parts, tablesOf(results).trimEnd(), page.slice(to)].join("\n\n"));
}
