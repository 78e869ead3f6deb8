// Any text gives a plan or a located error. FUZZ_SEED and FUZZ_RUNS choose other texts, and more.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { sqlJob } from "millrace/sql";
import { expect, test } from "vitest";
import { UsageError } from "#runtime";

const settings = {
  seed: Number(process.env.FUZZ_SEED ?? 6),
  numRuns: Number(process.env.FUZZ_RUNS ?? 1000),
  endOnFailure: true,
};
const CASES = join(import.meta.dirname, "cases");
const tokensOf = (text) => text.replace(/^--.*/gm, "").match(/'(?:[^']|'')*'|`[^`]*`|[\d.]+|\w+|<>|[<>=]=|=>|\|\||\S/g);
const scripts = readdirSync(CASES).map((name) => tokensOf(readFileSync(join(CASES, name, "query.sql"), "utf8")));
const words = [
  ...new Set(scripts.flat()),
  "'",
  "`",
  "/*",
  "--",
  "\n",
  "1e999",
  "99999999999999999999",
  "''",
  "__proto__",
];

/** "plan" or "error". Anything else that happens fails the test. */
function outcome(text) {
  try {
    sqlJob(text, { fileName: "f.sql", env: { DATA: "data" } }).explain();
    return "plan";
  } catch (error) {
    const [, line, column] = /^f\.sql, line (\d+), column (\d+): .+\n +\d+ \|.*\n +\| +\^$/s.exec(error.message) ?? [];
    if (!(error instanceof UsageError) || !(Number(column) <= text.split("\n")[line - 1]?.length + 1))
      throw new Error(`${error.stack}\nfor\n${text.slice(0, 3000)}`);
    return "error";
  }
}

function outcomes(texts) {
  const seen = { plan: 0, error: 0 };
  for (const text of fc.sample(texts, settings)) seen[outcome(text)]++;
  return seen;
}

test("any characters, and any words in any order", () => {
  const soup = fc.array(fc.constantFrom(...words), { maxLength: 12 }).map((some) => `SELECT ${some.join(" ")}`);
  expect(outcomes(fc.oneof(fc.string({ unit: "binary" }), fc.string(), soup)).error).toBeGreaterThan(0);
});

test("good scripts with a few tokens changed", () => {
  const change = fc.record({ at: fc.nat(), from: fc.nat(), kind: fc.nat(5), word: fc.constantFrom(...words) });
  const changed = fc
    .tuple(fc.constantFrom(...scripts), fc.array(change, { minLength: 1, maxLength: 2 }))
    .map(([script, changes]) => {
      const tokens = [...script];
      for (const { at, from, kind, word } of changes) {
        const i = at % tokens.length;
        // A token of the same sort tends to get past the parser, to the checks behind it.
        const sort = (token) =>
          token[0]
            .replace(/[a-z`]/, "a")
            .replace(/[A-Z]/, "A")
            .replace(/\d/, "0");
        const alike = script.filter((token) => sort(token) === sort(tokens[i]));
        if (kind === 0) tokens.splice(i, 1);
        else if (kind === 1) tokens.splice(i, 0, word);
        else tokens[i] = (kind > 2 && alike[from % alike.length]) || word;
      }
      return tokens.join(" ");
    });
  const { plan, error } = outcomes(changed);
  expect(Math.min(plan, error)).toBeGreaterThan(settings.numRuns / 50);
});

test("any function of any arguments", () => {
  const calls = scripts.flatMap((tokens) => tokens.filter((token, i) => /^[A-Z]/.test(token) && tokens[i + 1] === "("));
  const types = [
    "INT",
    "BIGINT",
    "DECIMAL(5, 2)",
    "DOUBLE",
    "STRING",
    "BOOLEAN",
    "DATE",
    "TIME",
    "TIMESTAMP(3)",
    "TIMESTAMP_LTZ(3)",
    "ARRAY<INT>",
    "MAP<STRING, INT>",
    "ROW<a INT>",
  ];
  const literals = [
    "NULL",
    "0",
    "-1",
    "2.5",
    "1e308",
    "9223372036854775807",
    "''",
    "'a'",
    "'$.a'",
    "TRUE",
    "INTERVAL '1' DAY",
    "INTERVAL '1' YEAR",
  ];
  const { term } = fc.letrec((tie) => ({
    term: fc.oneof(
      { maxDepth: 2 },
      fc.constantFrom(...types.map((_, i) => `c${i}`), ...literals),
      fc
        .tuple(fc.constantFrom(...new Set(calls)), fc.array(tie("term"), { maxLength: 3 }))
        .map(([name, args]) => `${name}(${args})`),
      fc
        .tuple(tie("term"), fc.constantFrom(..."+ - * / % = < || AND LIKE".split(" ")), tie("term"))
        .map((parts) => `(${parts.join(" ")})`),
      fc.tuple(tie("term"), fc.constantFrom(...types)).map(([value, type]) => `CAST(${value} AS ${type})`),
    ),
  }));
  const table = `CREATE TABLE t (${types.map((type, i) => `c${i} ${type}`)}) WITH ('connector' = 'datagen');`;
  const { plan, error } = outcomes(term.map((text) => `${table}\nSELECT ${text} FROM t`));
  expect(Math.min(plan, error)).toBeGreaterThan(settings.numRuns / 10);
});

const TABLE = "CREATE TABLE v0 (n INT) WITH ('connector' = 'datagen');";
const views = (count, query) =>
  `${TABLE}${Array.from({ length: count }, (_, i) => `CREATE VIEW v${i + 1} AS ${query(`v${i}`)};`).join("\n")} SELECT n FROM v${count}`;

// Each of these would overflow the stack, or take longer than any timeout, if its cost were not bounded.
test.each([
  ["parentheses", `SELECT ${"(".repeat(5000)}1`, "error"],
  ["signs", `SELECT ${"- ".repeat(5000)}1`, "error"],
  ["a long sum", `SELECT 1${" + 1".repeat(5000)}`, "error"],
  ["subqueries", "SELECT * FROM (".repeat(1000), "error"],
  ["types", `SELECT CAST(1 AS ${"ARRAY<".repeat(5000)}`, "error"],
  ["quotes", `SELECT ${"'".repeat(100_001)}`, "error"],
  [
    "BETWEEN in BETWEEN",
    `${TABLE} SELECT ${"(".repeat(60)}(n > 0)${" BETWEEN TRUE AND TRUE)".repeat(60)} FROM v0`,
    "error",
  ],
  [
    "views that read a view twice",
    views(60, (view) => `SELECT n FROM ${view} UNION ALL SELECT n FROM ${view}`),
    "error",
  ],
  ["views that read a column twice", views(60, (view) => `SELECT n + n AS n FROM ${view}`), "plan"],
  ["views on views", views(5000, (view) => `SELECT n FROM ${view}`), "error"],
  ["a huge constant", "SELECT REPEAT('ab', 2000000000)", "error"],
  ["a LIKE with many gaps", `SELECT '${"a".repeat(200)}' LIKE '${"%a".repeat(60)}b'`, "plan"],
])("%s", (_, text, expected) => {
  expect(outcome(text)).toBe(expected);
});
