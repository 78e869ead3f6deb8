import { sqlJob } from "millrace/sql";
import { runJob } from "millrace/testing";
import { describe, expect, test } from "vitest";

const TABLES = `
CREATE TABLE clicks (id INT, host STRING, seen TIMESTAMP(3), ts TIMESTAMP(3), WATERMARK FOR ts AS ts) WITH ('connector' = 'datagen');
CREATE TABLE hosts (host STRING, owner STRING) WITH ('connector' = 'datagen');
CREATE TABLE counts (host STRING, n BIGINT) WITH ('connector' = 'blackhole');
`;
const KAFKA = "'connector' = 'kafka', 'topic' = 't', 'properties.bootstrap.servers' = 'b:9092', 'format' = 'json'";
const create = (columns, options = "'connector' = 'datagen'") => `CREATE TABLE t (${columns}) WITH (${options})`;
const numbered = (over, limit) =>
  `SELECT id FROM (SELECT id, ‸ROW_NUMBER() OVER (${over}) AS r FROM clicks) WHERE r <= ${limit}`;

function refusal(text, env = {}) {
  try {
    sqlJob(text, { fileName: "job.sql", env }).build({});
  } catch (error) {
    return error.message;
  }
}

test("a mistake is shown with its line, its column, a caret and the likely fix", () => {
  expect(refusal(`${TABLES}SELECT id,\n  UPPER(hots)\nFROM clicks`)).toBe(
    [
      "job.sql, line 6, column 9: unknown column hots; did you mean host?",
      "  6 |   UPPER(hots)",
      "    |         ^",
    ].join("\n"),
  );
});

// ‸ marks where the caret belongs.
describe.each(
  Object.entries({
    syntax: [
      ["‸SELEKT 1", "did you mean SELECT"],
      ["SELECT id FROM clicks ‸WHER id > 1", "did you mean WHERE"],
      ["SELECT id, ‸FROM clicks", "remove the comma"],
      ["SELECT ‸'open FROM clicks", "never closed"],
      ['SELECT ‸"id" FROM clicks', "backticks"],
      ["SELECT id‸::STRING FROM clicks", "CAST("],
      [create("‸from STRING"), "write `from`"],
      [create("n ‸BIGNT"), "did you mean BIGINT"],
    ],
    names: [
      ["SELECT id FROM ‸click", "did you mean clicks"],
      ["SELECT ‸ID FROM clicks", "did you mean id"],
      ["SELECT ‸UPER(host) FROM clicks", "did you mean UPPER"],
      ["SELECT ‸host FROM clicks c JOIN hosts h ON c.host = h.host", "write c.host or h.host"],
      ["SELECT ‸id FROM clicks GROUP BY TUMBLE(ts, INTERVAL '1' HOUR)", "add it to GROUP BY"],
      ["CREATE VIEW ‸hosts AS SELECT 1", "already a table or view"],
    ],
    types: [
      ["SELECT host ‸+ 1 FROM clicks", "STRING and INT; convert with CAST"],
      ["SELECT id FROM clicks WHERE host ‸= 1", "CAST"],
      ["SELECT id FROM clicks WHERE ‸id", "needs a condition"],
      ["SELECT ‸SUM(host) FROM clicks GROUP BY TUMBLE(ts, INTERVAL '1' HOUR)", "takes a number"],
      ["INSERT INTO ‸counts SELECT id, host FROM clicks", "check their order"],
      ["INSERT INTO ‸counts SELECT host FROM clicks", "takes 2 columns"],
      ["SELECT id FROM clicks ‸UNION ALL SELECT * FROM hosts", "give each the same"],
      ["SELECT ‸TO_TIMESTAMP(host, 'yyyy-MM-ddTHH') FROM clicks", "as in ''T''"],
    ],
    options: [
      [create("n INT", "'connector' = ‸'kafak'"), "did you mean kafka"],
      [create("n INT", `${KAFKA}, ‸'scan.startup.mod' = 'earliest-offset'`), "did you mean 'scan.startup.mode'"],
      [create("n INT", `${KAFKA}, ‸'properties.interceptor.classes' = 'X'`), "unknown option"],
      [create("n INT", `${KAFKA}, ‸'csv.field-delimiter' = ';'`), "unknown option"],
      [create("n INT", "'connector' = 'jdbc', 'url' = ‸'jdbc:mysql://db/x'"), "jdbc:postgresql://"],
      [create("n INT", "'connector' = 'filesystem', 'path' = ‸'$" + "{IN}'"), "variable IN, which is not set"],
      ["CREATE TABLE ‸t (n INT) WITH ('connector' = 'filesystem', 'format' = 'csv')", "needs the option 'path'"],
      [create("n INT, ‸ofset BIGINT METADATA", KAFKA), "did you mean offset"],
      [create("n INT, PRIMARY KEY (‸n) NOT ENFORCED", KAFKA), "cannot keep a primary key"],
      ["SET ‸'paralelism.default' = '2'", "did you mean 'parallelism.default'"],
      ["SET 'execution.runtime-mode' = ‸'batch'", "streaming"],
      ["SELECT * FROM ‸counts", "can be written, and not read"],
    ],
    time: [
      [
        "SELECT * FROM TABLE(TUMBLE(TABLE clicks, DESCRIPTOR(‸seen), INTERVAL '1' HOUR))",
        "has no watermark, so no window on it would ever close; use ts",
      ],
      ["SELECT COUNT(*) FROM clicks GROUP BY TUMBLE(‸seen, INTERVAL '1' HOUR)", "has no watermark"],
      ["SELECT * FROM TABLE(TUMBLE(TABLE clicks, DESCRIPTOR(ts), ‸INTERVAL '1' MONTH))", "give the interval in days"],
      [create("s STRING, WATERMARK FOR ‸s AS s"), "TO_TIMESTAMP(s)"],
    ],
    "results that would change": [
      ["SELECT host, COUNT(*) FROM clicks ‸GROUP BY host", "GROUP BY with no window is not supported"],
      ["‸SELECT COUNT(*) FROM clicks", "an aggregate with no window is not supported"],
      ["‸SELECT DISTINCT host FROM clicks", "DISTINCT or GROUP BY with no window is not supported"],
      [
        "SELECT id FROM clicks c ‸LEFT JOIN hosts h ON c.host = h.host",
        "LEFT JOIN with no time bound is not supported",
      ],
      [numbered("PARTITION BY host ORDER BY id", 3), "top-N with no window is not supported"],
      [numbered("PARTITION BY host ORDER BY ts DESC", 1), "keep-last deduplication is not supported"],
    ],
    "the rest of Flink SQL": [
      ["SELECT id FROM clicks ‸ORDER BY id", "ORDER BY is not supported"],
      ["SELECT id FROM clicks ‸LIMIT 5", "LIMIT is not supported"],
      ["SELECT ‸SUM(id) OVER (ORDER BY ts) FROM clicks", "SUM with OVER is not supported"],
      ["SELECT id FROM clicks ‸/*+ OPTIONS('a' = 'b') */", "hints are not supported"],
      ["SELECT id FROM clicks JOIN hosts ‸FOR SYSTEM_TIME AS OF ts ON TRUE", "FOR SYSTEM_TIME is not supported"],
      ["‸CREATE FUNCTION f AS 'org.example.F'", "TypeScript"],
    ],
  }),
)("%s", (_, mistakes) => {
  test.each(mistakes)("%s", (marked, words) => {
    const [first] = refusal(TABLES + marked.replace("‸", "")).split("\n");
    expect(first).toContain(`job.sql, line 5, column ${marked.indexOf("‸") + 1}: `);
    expect(first).toContain(words);
  });
});

test.each([
  "'password' = 's3cret' 'username' = 'u'",
  "'password' = 's3'cret', 'username' = 'u'",
  "'url' = 'jdbc:mysql://u:s3cret@db/x'",
  "'url' = '$" + "{SECRET}'",
  `'properties.sasl.jaas.config' = 'x required username="u" password="s3cret";', oops`,
])("an error near %s does not show the secret", (options) => {
  expect(refusal(create("n INT", `'connector' = 'jdbc', ${options}`), { SECRET: "s3cret" })).not.toMatch(/s3|cret/);
});

test("an option that only tunes Flink is reported as having no effect", async () => {
  const { warnings } = await runJob(sqlJob("SET 'table.exec.mini-batch.enabled' = 'true'; SELECT 1"), {
    keepSinks: true,
  });
  expect(warnings).toEqual([expect.stringContaining("'table.exec.mini-batch.enabled' has no effect")]);
});

test("an error in a row names the expression's place", async () => {
  const job = sqlJob("SELECT 1 /\nn FROM (VALUES (1), (0)) AS t (n)", { fileName: "job.sql" });
  await expect(runJob(job)).rejects.toThrow("job.sql, line 1, column 10: division by zero");
});

test.each(['"; throw 1; "', "'); throw 1; ('", "`$" + "{r0()}`", "*/ } \\", "__proto__", "constructor", "\u2028"])(
  "the name or text %s never becomes code",
  async (text) => {
    const [name, literal] = [`\`${text.replaceAll("`", "``")}\``, `'${text.replaceAll("'", "''")}'`];
    const query = `SELECT ${name} || ${literal} AS ${name} FROM (VALUES (${literal})) AS t (${name}) WHERE ${name} IN (${literal}, '')`;
    const { output } = await runJob(sqlJob(query), { options: { format: "jsonl" } });
    expect(Object.entries(JSON.parse(output[0]))).toEqual([[text, text + text]]);
  },
);
