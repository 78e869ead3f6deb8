import { formatBytes, formatNumber, formatRate, formatRatio } from "./format.js";
import { geometricMean, type Medians, type Pairing, pairings, type Result, type Table } from "./results.js";

/** Workloads that Millrace wins many times over by working in another way, and that would carry the mean. */
const OTHER_ALGORITHM = ["sliding", "q7"];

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
  const alike = pairs.filter(({ name }) => !OTHER_ALGORITHM.includes(name));
  if (alike.length > 1 && alike.length < pairs.length && !Number.isNaN(mean)) {
    rows.push([`Without ${OTHER_ALGORITHM.join(", ")}`, "", "", formatRatio(geometricMean(alike))]);
  }
  return { title, columns, rows };
}

function keepsEarlierFlink({ figures, effort }: Result): boolean {
  if ("runs" in figures) return new Set(figures.runs.map((run) => run.invokedAt)).size > 1;
  return !effort.flink && figures.rows.some(([label]) => label.startsWith("Flink"));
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
  const conditionOf = ({ machine, effort: { rounds, seconds, scale } }: Result): string =>
    `${machine}, with \`--rounds ${rounds} --seconds ${seconds}${scale === 1 ? "" : ` --scale ${scale}`}\``;
  const conditions = [...new Set(results.map(conditionOf))].map((condition, index) => {
    const names = results.filter((result) => conditionOf(result) === condition).map(({ name }) => name);
    return index === 0 ? `Measured on ${condition}.` : `For ${names.join(", ")}: ${condition}.`;
  });
  const apart = results.filter(keepsEarlierFlink).map(({ name }) => name);
  if (apart.length > 0) conditions.push(`Flink's figures are from an earlier run for: ${apart.join(", ")}.`);
  return [...tables.filter(({ rows }) => rows.length > 0).map(markdown), ...conditions, ""].join("\n");
}
