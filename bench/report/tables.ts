import { formatBytes, formatNumber, formatRate, formatRatio } from "./format.js";
import { geometricMean, type Medians, type Pairing, pairings, type Result, type Table } from "./results.js";

/** Markdown, padded so that it also reads well on a terminal. */
function markdown({ title, columns, rows }: Table): string {
  const widths = columns.map((column, at) => Math.max(3, column.length, ...rows.map((row) => (row[at] ?? "").length)));
  const line = (cells: readonly string[]): string =>
    `| ${widths.map((width, at) => (cells[at] ?? "").padEnd(width)).join(" | ")} |`;
  const rule = widths.map((width) => "-".repeat(width));
  return [`### ${title}`, "", line(columns), line(rule), ...rows.map(line), ""].join("\n");
}

function throughputTable(title: string, pairs: readonly Pairing[], rateText: (medians: Medians) => string): Table {
  const columns = ["Workload", "Millrace", "Flink", "Ratio", "Cores: Millrace, Flink", "Peak memory: Millrace, Flink"];
  const rows = pairs.map(({ name, millrace, flink, ratio }) => [
    name,
    rateText(millrace),
    rateText(flink),
    formatRatio(ratio),
    `${formatNumber(millrace.cores)}, ${formatNumber(flink.cores)}`,
    `${formatBytes(millrace.peakBytes)}, ${formatBytes(flink.peakBytes)}`,
  ]);
  const mean = geometricMean(pairs);
  if (pairs.length > 1 && !Number.isNaN(mean)) rows.push(["Geometric mean", "", "", formatRatio(mean)]);
  return { title, columns, rows };
}

/** All the tables that these results make, and what they were measured on. */
export function tablesOf(results: readonly Result[]): string {
  const tables = [
    throughputTable("Records/s at each engine's best parallelism, which is in brackets", pairings(results), (best) =>
      Number.isNaN(best.rate) ? "-" : `${formatRate(best.rate)} (${best.parallelism})`,
    ),
    throughputTable("Records/s at parallelism 3", pairings(results, 3), ({ rate }) => formatRate(rate)),
    ...results.flatMap(({ figures }) => ("rows" in figures ? [figures] : [])),
  ];
  const conditions = results.map(
    ({ machine, effort: { rounds, seconds, scale } }) =>
      `Measured on ${machine}, with \`--rounds ${rounds} --seconds ${seconds}${scale === 1 ? "" : ` --scale ${scale}`}\`.`,
  );
  const apart = results
    .filter(({ figures }) => "runs" in figures && new Set(figures.runs.map((run) => run.invokedAt)).size > 1)
    .map(({ name }) => name);
  if (apart.length > 0) conditions.push(`Flink's figures are from an earlier run for: ${apart.join(", ")}.`);
  return [...tables.filter(({ rows }) => rows.length > 0).map(markdown), ...new Set(conditions), ""].join("\n");
}
