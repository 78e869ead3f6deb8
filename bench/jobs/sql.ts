// Runs a script of bench/sql, as SqlJob.java does: its tables are created, and each of its queries ends in a checksum.
import { readFileSync } from "node:fs";
import { defineJob } from "millrace";
import { tables } from "millrace/sql";
import { NEXMARK_COLUMNS, nexmark } from "../generators/nexmark.js";
import { probed } from "../probe/probe.js";
import { checksum, foldField, progress } from "../probe/sinks.js";
import { options } from "./options.js";

const own = {
  script: { type: "string", required: true, help: "the .sql file" },
  events: { type: "string", help: "for web-traffic, the folder of JSON Lines files" },
} as const;

function hashOfRow(row: Record<string, unknown>): number {
  let hash = 0;
  for (const name in row) hash = foldField(hash, row[name]);
  return hash;
}

/** Flink's sink hashes a DECIMAL's digits as a whole number. A stream would be given it as text, so ours are cast. */
function withWholeEuros(query: string): string {
  if (!query.includes(" AS euros")) return query;
  return `SELECT auction, bidder, CAST(euros * 1000 AS BIGINT) AS euros, \`dateTime\`, extra FROM (${query})`;
}

export default defineJob("sql", { options: { ...options, ...own } }, (job, { count, probe, script, events }) => {
  const session = tables(job, { env: { EVENTS: events } });
  const text = readFileSync(script, "utf8").replace(/^--.*$/gm, "");

  for (const [name, source] of Object.entries(nexmark(count))) {
    if (!new RegExp(`(FROM|JOIN|TABLE) ${name}\\b`).test(text)) continue;
    const rows = job.from(probed(source, probe), { time: (row) => row.dateTime, outOfOrder: "4s" });
    session.createView(name, session.fromStream(rows, { columns: NEXMARK_COLUMNS[name], time: "dateTime" }));
  }
  for (const statement of text.split(";").slice(0, -1)) {
    if (statement.trimStart().startsWith("CREATE")) session.executeSql(statement);
    else {
      const rows = session.sqlQuery<Record<string, unknown>>(withWholeEuros(statement)).toStream();
      rows.to(statement.includes(" AS progress ") ? progress(probe) : checksum(probe, hashOfRow));
    }
  }
});
