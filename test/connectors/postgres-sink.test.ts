import { postgresSink, writeAll } from "millrace/connectors";
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from "vitest";
import { type Postgres, startPostgres } from "../support/postgres.js";
import { startRelay } from "../support/relay.js";
import { openWriter, range, refusal } from "./drive.js";
import { serverSinkContract } from "./sink-contract.js";

let postgres: Postgres;
beforeAll(async () => {
  // Settings under which a careless client stores the wrong instant, or loses a commit in a crash.
  postgres = await startPostgres({ timezone: "Asia/Kathmandu", datestyle: "ISO,DMY", synchronous_commit: "off" });
});
afterAll(() => postgres?.stop());

let tables = 0;
async function newTable(definition) {
  const table = `t${++tables}`;
  await postgres.query(`CREATE TABLE ${table} (${definition})`);
  return table;
}
const sinkOf = (options) => postgresSink({ url: postgres.url, ...options });

serverSinkContract(async () => {
  const table = await newTable("n integer, text text");
  const relay = await startRelay(postgres.port);
  onTestFinished(relay.close);
  const options = { table, columns: ["n", "text"] };
  return {
    server: postgres,
    relay,
    sink: sinkOf(options),
    relayed: sinkOf({ ...options, url: postgres.url.replace(`:${postgres.port}`, `:${relay.port}`) }),
    read: () => postgres.query(`SELECT * FROM ${table}`),
  };
});

describe("rows", () => {
  test("are appended to a table with no key, equal ones too", async () => {
    const table = await newTable("id serial, n integer");
    await writeAll(sinkOf({ table, columns: ["n"] }), [{ n: 7, other: 1 }, { n: 7 }, {}]);
    expect(await postgres.query(`SELECT * FROM ${table} ORDER BY id`)).toEqual([
      { id: 1, n: 7 },
      { id: 2, n: 7 },
      { id: 3, n: null },
    ]);
  });

  test("are upserted by key: the last wins, and a repeated commit does not undo a later one", async () => {
    const columns = { host: "text", hour: "integer", hits: "integer" };
    const writer = await openWriter(sinkOf({ table: "hits", columns, key: ["host", "hour"], create: true }));
    const first = await writer.prepare(1, [...range(0, 500).map((hits) => ({ host: "a", hour: hits % 2, hits }))]);
    await writer.commit(first);
    await writer.publish(2, [{ host: "a", hour: 0, hits: -1 }]);
    await writer.commit(first);
    expect(await postgres.query("SELECT hour, hits FROM hits ORDER BY hour")).toEqual([
      { hour: 0, hits: -1 },
      { hour: 1, hits: 499 },
    ]);
  });

  test("keep quotes and SQL in names and values as text", async () => {
    const [schema, table, column] = ['My "Schema"', 'a"; DROP TABLE b; --', "$1 'x' \"y\""];
    const values = ["'); DROP TABLE b; --", '\\"\n\t$5', "ünï 😀", ""];
    await postgres.query('CREATE SCHEMA "My ""Schema"""');
    const sink = sinkOf({ schema, table, columns: { [column]: "text" }, key: [column], create: true });
    await writeAll(
      sink,
      values.map((value) => ({ [column]: value })),
    );
    const rows = await postgres.query('SELECT * FROM "My ""Schema"""."a""; DROP TABLE b; --"');
    expect(rows.map((row) => row[column]).sort()).toEqual(values.toSorted());
  });

  test("hold the right instant whatever the zones of client and server", async () => {
    vi.stubEnv("TZ", "America/St_Johns");
    onTestFinished(() => void vi.unstubAllEnvs());
    const table = await newTable("zoned timestamptz, plain timestamp, day date");
    const instant = Date.UTC(2024, 2, 4, 23, 30, 0, 250);
    const spellings = [instant, new Date(instant), "2024-03-04 23:30:00.25", "2024-03-05T01:30:00.250+02:00"];
    const records = spellings.map((time) => ({ zoned: time, plain: time, day: time }));
    await writeAll(sinkOf({ table, columns: ["zoned", "plain", "day"] }), records);
    const sql = `SELECT (extract(epoch FROM zoned) * 1000)::float8 AS zoned, plain::text, day::text FROM ${table}`;
    const expected = { zoned: instant, plain: "2024-03-04 23:30:00.25", day: "2024-03-04" };
    expect(await postgres.query(sql)).toEqual(spellings.map(() => expected));
  });

  test.each([
    ["bigint", 2n ** 63n - 1n, "9223372036854775807"],
    ["numeric(30, 10)", "12345678901234567890.0123456789", "12345678901234567890.0123456789"],
    ["double precision", 0.1 + 0.2, "0.30000000000000004"],
    ["double precision", Number.NaN, "NaN"],
    ["real", -Infinity, "-Infinity"],
    ["boolean", false, "false"],
    ["varchar(2)", "😀😀", "😀😀"],
    ["bytea", Uint8Array.of(0, 255), "\\x00ff"],
    ["jsonb", { a: [1, null] }, '{"a": [1, null]}'],
    ["jsonb", '{"a":1}', '{"a": 1}'],
    ["integer[]", [1, null, 3], "{1,NULL,3}"],
    ["text[]", ["a,b", '"'], '{"a,b","\\""}'],
    ["uuid", "A0EEBC99-9C0B-4EF8-BB6D-6BB9BD380A11", "a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11"],
    ["time", 45_296_000, "12:34:56"],
    ["text", "NULL", "NULL"],
    ["text", " {a,b} \\", " {a,b} \\"],
    ["text[]", ["NULL", null, "\\", ""], '{"NULL",NULL,"\\\\",""}'],
    ["integer[]", [[1], [2]], "{{1},{2}}"],
    ["integer[]", [], "{}"],
    ["jsonb[]", [{ a: '"' }], '{"{\\"a\\": \\"\\\\\\"\\"}"}'],
    ["bytea[]", [Uint8Array.of(1)], '{"\\\\x01"}'],
    ["char(3)", "ab", "ab"],
    ["bit(3)", "101", "101"],
    ["box", "(1,1),(0,0)", "(1,1),(0,0)"],
    ["box[]", ["(1,1),(0,0)", "(2,2),(0,0)"], "{(1,1),(0,0);(2,2),(0,0)}"],
    ["timestamp", -1, "1969-12-31 23:59:59.999"],
    ["interval day", "3", "3 days"],
    ["interval minute to second", "12:34", "00:12:34"],
    ["interval hour[]", ["5"], "{05:00:00}"],
    ["jsonb", { m: new Map([["a", 1n]]), s: new Set([1]) }, '{"m": {"a": 1}, "s": [1]}'],
    ["jsonb[]", [[1], [2, 3]], '{[1],"[2, 3]"}'],
    ["double precision", "0.0e5", "0"],
    ["numeric", "1e-400", `0.${"0".repeat(399)}1`],
    ["inet", "127.0.0.1", "127.0.0.1/32"],
  ])("reach a column of type %s", async (type, value, text) => {
    const table = await newTable(`value ${type}`);
    await writeAll(sinkOf({ table, columns: ["value"] }), [{ value }, {}, { value }]);
    const rows = await postgres.query(`SELECT value::text FROM ${table}`);
    expect(rows).toEqual([{ value: text }, { value: null }, { value: text }]);
  });

  test("whose keys are equal once rounded are one row", async () => {
    const table = await newTable("price numeric(4, 1) PRIMARY KEY, n integer");
    const records = [1.04, 0.96].map((price, n) => ({ price, n }));
    await writeAll(sinkOf({ table, columns: ["price", "n"], key: ["price"] }), records);
    expect(await postgres.query(`SELECT * FROM ${table}`)).toEqual([{ price: "1.0", n: 1 }]);
  });

  test("whose keys are equal in the column's collation are one row", async () => {
    await postgres.query(
      `CREATE COLLATION "any case" (provider = icu, locale = 'und-u-ks-level2', deterministic = false)`,
    );
    const table = await newTable('name text COLLATE "any case" PRIMARY KEY');
    await writeAll(sinkOf({ table, columns: ["name"], key: ["name"] }), [{ name: "a" }, { name: "A" }]);
    expect(await postgres.query(`SELECT * FROM ${table}`)).toEqual([{ name: "A" }]);
  });

  test("reach an upsert's key of any type", async () => {
    const table = await newTable("span interval day, tags text[], n integer, PRIMARY KEY (span, tags)");
    const records = [1, 2].map((n) => ({ span: "3", tags: ["a"], n }));
    await writeAll(sinkOf({ table, columns: ["span", "tags", "n"], key: ["span", "tags"] }), records);
    expect(await postgres.query(`SELECT t::text FROM ${table} t`)).toEqual([{ t: '("3 days",{a},2)' }]);
  });

  test("are never cut to fit a column", async () => {
    const sink = sinkOf({ table: await newTable("value bit(3)"), columns: ["value"] });
    await expect(writeAll(sink, [{ value: "1010" }])).rejects.toThrow("length 4 does not match");
  });

  test("are written as what lies under nested domains and arrays", async () => {
    await postgres.query(`CREATE DOMAIN moment AS timestamp; CREATE DOMAIN later AS moment;
      CREATE DOMAIN short AS varchar(3); CREATE DOMAIN shorter AS short`);
    const table = await newTable("one later, many later[], word shorter");
    const writer = await openWriter(sinkOf({ table, columns: ["one", "many", "word"] }));
    await expect(writer.write([{ word: "four" }])).rejects.toThrow("at most 3 characters");
    await writer.publish(1, [{ one: 1000, many: [2000] }]);
    expect(await postgres.query(`SELECT one::text, many[1]::text FROM ${table}`)).toEqual([
      { one: "1970-01-01 00:00:01", many: "1970-01-01 00:00:02" },
    ]);
  });

  test("that a column cannot take are refused before they reach a checkpoint", async () => {
    await postgres.query("CREATE TYPE mood AS ENUM ('calm', 'cross')");
    const types =
      "n smallint NOT NULL, t varchar(3), d numeric(4, 2), at timestamptz, m mood, j jsonb, f float8, a int[], i interval";
    const table = await newTable(types);
    const writer = await openWriter(sinkOf({ table, columns: ["n", "t", "d", "at", "m", "j", "f", "a", "i"] }));
    const misfits = {
      n: [32_768, 1.5, "one", null],
      t: ["four", "\0", {}],
      d: [99.996, Infinity],
      at: ["03/04/2024", "2024-02-30", Number.NaN],
      f: ["1e999", "1e-999"],
      a: [1, [[1, 2], [3]], [1, [2]], [[1], null], ["one"]],
      i: [60_000],
      m: ["glad"],
      j: ["{", { a: "\0" }],
    };
    for (const [name, values] of Object.entries(misfits)) {
      for (const value of values) {
        await expect(writer.write([{ n: 1, [name]: value }])).rejects.toThrow(`column "${name}" (`);
      }
    }
  });

  test("that a constraint refuses stay in the checkpoint until the table takes them", async () => {
    const table = await newTable("n integer CONSTRAINT small CHECK (n < 2)");
    const writer = await openWriter(sinkOf({ table, columns: ["n"] }));
    const prepared = await writer.prepare(1, [{ n: 1 }, { n: 2 }]);
    await expect(writer.commit(prepared)).rejects.toThrow(/constraint "small".*resume the job/);
    await postgres.query(`ALTER TABLE ${table} DROP CONSTRAINT small, ADD COLUMN added text`);
    await (await openWriter(sinkOf({ table, columns: ["added", "n"] }))).commit(prepared);
    expect(await postgres.query(`SELECT n FROM ${table} ORDER BY n`)).toEqual([{ n: 1 }, { n: 2 }]);
  });
});

describe("before the job starts", () => {
  test.each([
    [{ table: "absent", columns: ["n"] }, 'no table "absent"'],
    [{ columns: ["n", "Name"] }, 'no column "Name"; its columns are n, name, twice'],
    [{ columns: { n: "timestamptz" } }, "is integer, but the job writes timestamptz"],
    [{ columns: ["name"] }, "is NOT NULL and has no default"],
    [{ columns: ["n", "twice"] }, "is generated"],
    [{ columns: ["n"], key: ["n"] }, "primary key or a unique index"],
    [{ columns: ["n"], key: ["name"] }, "in its key but not in its columns"],
    [{ table: "fresh", columns: ["n"], create: true }, "without types"],
    [{ table: "fresh", columns: { n: "int); DROP TABLE b; --" }, create: true }, "Postgres does not know"],
    [{ table: "fresh", columns: { n: "whole number" }, create: true }, "Postgres does not know"],
    [{ columns: ["n"], password: "wrong-s3cret" }, "check the user and the password"],
    [{ columns: ["n"], url: "postgres://me:s3cret/x@127.0.0.1/db" }, "percent-encode"],
  ])("%j is refused", async (options, message) => {
    const table = await newTable("n integer NOT NULL, name text, twice integer GENERATED ALWAYS AS (2 * n) STORED");
    expect(await refusal(() => sinkOf({ table, ...options }))).toContain(message);
  });

  test("a deferrable key is refused", async () => {
    const table = await newTable("n integer PRIMARY KEY DEFERRABLE");
    expect(await refusal(() => sinkOf({ table, columns: ["n"], key: ["n"] }))).toContain("is deferrable");
    await sinkOf({ table, columns: ["n"] }).check({});
  });

  test("a user needs rights on the table and its markers, and no more", async () => {
    const options = { table: await newTable("n integer"), columns: ["n"] };
    await sinkOf(options).check({});
    await postgres.query("CREATE USER clerk PASSWORD 'clerk-s3cret'");
    const sink = sinkOf({ ...options, user: "clerk", password: "clerk-s3cret" });
    expect(await refusal(() => sink)).toContain("grant the user");
    await postgres.query(
      `GRANT INSERT ON ${options.table} TO clerk; GRANT SELECT, INSERT, UPDATE ON millrace_commits_v1 TO clerk`,
    );
    await writeAll(sink, [{ n: 1 }]);
    expect(await postgres.query(`SELECT n FROM ${options.table}`)).toEqual([{ n: 1 }]);
  });

  test("TLS is used and verified when the URL asks, in a JDBC URL too", async () => {
    const options = { table: await newTable("n integer"), columns: ["n"] };
    const url = `jdbc:${postgres.url.replace("postgres:", "postgresql:")}?sslmode=verify-full`;
    expect(await refusal(() => sinkOf({ ...options, url }))).toContain("sslrootcert");
    const writer = await openWriter(sinkOf({ ...options, url: `${url}&sslrootcert=${postgres.cert}` }));
    await writer.publish(1, [{ n: 1 }]);
    const sql = "SELECT application_name FROM pg_stat_ssl JOIN pg_stat_activity USING (pid) WHERE ssl";
    expect(await postgres.query(sql)).toEqual([{ application_name: "millrace" }]);
  });
});
