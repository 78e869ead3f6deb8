// The SQL that both engines run: the query tests of test/sql, and the scripts in queries/.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { sqlJob } from "millrace/sql";
import { runJob } from "millrace/testing";

const CASES = join(import.meta.dirname, "../sql/cases");
const OWN = join(import.meta.dirname, "queries");
const env = { DATA: join(CASES, "../data"), QUERIES: OWN };

const query = (name, path) => ({ name, text: readFileSync(path, "utf8"), env });

export const QUERIES = [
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
