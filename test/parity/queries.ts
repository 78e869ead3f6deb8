// The SQL that both engines run: the query tests of test/sql, its Nexmark queries, and the scripts in queries/.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { sqlJob } from "millrace/sql";
import { runJob } from "millrace/testing";
import * as nexmark from "../sql/nexmark.fixture.js";

const CASES = join(import.meta.dirname, "../sql/cases");
const OWN = join(import.meta.dirname, "queries");
const env = { DATA: join(CASES, "../data"), QUERIES: OWN };

const query = (name, path) => ({ name, text: readFileSync(path, "utf8"), env });

function nexmarkQuery([name, select]) {
  const columns = Object.entries(nexmark.COLUMNS).map((column) => column.join(" "));
  const script = `
    CREATE TABLE events (${columns}, WATERMARK FOR dateTime AS dateTime - INTERVAL '4' SECOND)
    WITH ('connector' = 'filesystem', 'path' = '\${QUERIES}/auctions.jsonl', 'format' = 'json');
    ${nexmark.VIEWS};
    ${select}`;
  // Flink reserves the word.
  return { name: `nexmark/${name}`, text: script.replace(/`?dateTime`?/g, "`dateTime`"), env };
}

export const QUERIES = [
  ...Object.entries(nexmark.QUERIES).map(nexmarkQuery),
  ...readdirSync(CASES).map((name) => query(`cases/${name}`, join(CASES, name, "query.sql"))),
  ...readdirSync(OWN)
    .filter((file) => file.endsWith(".sql"))
    .map((file) => query(`queries/${file.slice(0, -".sql".length)}`, join(OWN, file))),
];

/** differences.test.ts has these. */
export const DISPUTED_QUERIES = ["queries/watermark-tie", "cases/session-regrouped"];

/** Flink takes one statement at a time, and knows no variables. A statement ends with the semicolon that ends a line. */
export function statementsOf(text, variables) {
  return text
    .replace(/^\s*--.*$/gm, "")
    .replace(/\$\{(\w+)\}/g, (whole, name) => variables[name] ?? whole)
    .split(/;$/m)
    .map((statement) => statement.trim())
    .filter(Boolean);
}

/** Millrace's rows, as lines of JSON. */
export async function rowsOf({ text, env }) {
  return (await runJob(sqlJob(text, { env }), { options: { format: "jsonl" }, parallelism: 2 })).output;
}
