// Flink's answers, as fixtures/ holds them: one line of JSON for each question.
import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { join } from "node:path";

/** An answer with more rows than this is kept as their number and digest. */
const MOST_ROWS = 500;

export const fixturePath = (suite) => join(import.meta.dirname, "fixtures", `${suite}.jsonl`);

const { compare } = new Intl.Collator("en", { numeric: true });

/** Rows in a form that does not depend on the order in which they came. */
export function settled(rows) {
  const sorted = rows.toSorted().sort(compare);
  if (rows.length <= MOST_ROWS) return sorted;
  return [`${rows.length} rows with SHA-256 ${createHash("sha256").update(sorted.join("\n")).digest("hex")}`];
}

/** By the question's name: `{ rows }`, or `{ error }` if Flink refused it. */
export function recorded(suite) {
  const lines = readFileSync(fixturePath(suite), "utf8").trim().split("\n");
  return new Map(lines.map((line) => JSON.parse(line)).map(({ name, ...answer }) => [name, answer]));
}
