import type { ColumnDefinition, CreateTable, Name, Option, Statement } from "./ast.js";
import { Cursor } from "./cursor.js";
import { parseNames, parseQuery, parseTableName, parseView } from "./parse-query.js";
import { parseTerm } from "./parse-term.js";
import { parseNotNull, parseType } from "./parse-type.js";
import { refuse, type Script } from "./place.js";

const IN_TYPESCRIPT = "write the function in TypeScript and register it with createFunction";
const NO_CATALOGS = "declare each table with CREATE TABLE";
const APPEND_ONLY = "rows can only be added, with INSERT INTO";
const UNSUPPORTED = {
  "CREATE FUNCTION": IN_TYPESCRIPT,
  "CREATE TEMPORARY FUNCTION": IN_TYPESCRIPT,
  "CREATE TEMPORARY SYSTEM": IN_TYPESCRIPT,
  "ADD JAR": "connectors are built in, so remove this statement",
  "CREATE CATALOG": NO_CATALOGS,
  "CREATE DATABASE": NO_CATALOGS,
  USE: NO_CATALOGS,
  ALTER: "change the CREATE statement",
  "INSERT OVERWRITE": APPEND_ONLY,
  UPDATE: APPEND_ONLY,
  DELETE: APPEND_ONLY,
  EXPLAIN: "run millrace explain on the file",
  SHOW: "run millrace explain on the file",
  DESCRIBE: "run millrace explain on the file",
};

/** Reads statements with semicolons between. A statement set is just its INSERTs, since all of them form one job anyway. */
export function parseScript(script: Script): Statement[] {
  const cursor = new Cursor(script);
  const statements: Statement[] = [];
  let setsOpen = 0;
  while (cursor.peek().kind !== "end") {
    if (cursor.take("EXECUTE", "STATEMENT", "SET", "BEGIN") || cursor.take("BEGIN", "STATEMENT", "SET")) setsOpen++;
    else if (setsOpen > 0 && cursor.take("END")) setsOpen--;
    else if (!cursor.take(";")) {
      statements.push(statement(cursor));
      if (cursor.peek().kind !== "end" && !cursor.take(";")) cursor.fail('";" to end the statement');
    }
  }
  if (setsOpen > 0) cursor.fail("END to close the statement set");
  return statements;
}

/** Reads all of `text` with one rule of the grammar. */
export function parseWhole<T>(text: string, fileName: string, rule: (cursor: Cursor) => T): T {
  const cursor = new Cursor({ text, fileName });
  const result = rule(cursor);
  cursor.take(";");
  return cursor.peek().kind === "end" ? result : cursor.fail("nothing more");
}

function statement(cursor: Cursor): Statement {
  cursor.forbid(UNSUPPORTED);
  if (cursor.take("SET")) return { kind: "set", ...option(cursor) };
  if (cursor.take("INSERT") || cursor.take("EXECUTE", "INSERT")) {
    cursor.expect("INTO");
    const table = parseTableName(cursor);
    const listed = cursor.sees("(") && !["SELECT", "WITH", "VALUES", "("].includes(cursor.peek(1).key);
    return { kind: "insert", table, columns: listed ? parseNames(cursor) : undefined, query: parseQuery(cursor) };
  }
  const verb = cursor.takeOneOf("CREATE", "DROP");
  if (!verb) {
    if (!["SELECT", "WITH", "VALUES", "("].some((key) => cursor.sees(key)))
      cursor.fail("CREATE, INSERT, SELECT or SET");
    return { kind: "query", query: parseQuery(cursor) };
  }
  cursor.take("TEMPORARY");
  const what = cursor.takeOneOf("TABLE", "VIEW") ?? cursor.fail("TABLE or VIEW");
  if (verb === "DROP") return { kind: "drop", ifExists: cursor.take("IF", "EXISTS"), name: parseTableName(cursor) };
  const ifNotExists = cursor.take("IF", "NOT", "EXISTS");
  if (what === "TABLE") return createTable(cursor, ifNotExists);
  return { kind: "createView", ifNotExists, ...parseView(cursor, () => parseQuery(cursor)) };
}

function createTable(cursor: Cursor, ifNotExists: boolean): CreateTable {
  const name = parseTableName(cursor);
  const columns: ColumnDefinition[] = [];
  let watermark: CreateTable["watermark"];
  let primaryKey: Name[] | undefined;

  const takeKey = (keyColumns: () => Name[]): boolean => {
    if (cursor.take("CONSTRAINT")) cursor.name("the constraint's name");
    const at = cursor.peek();
    if (!cursor.take("PRIMARY", "KEY")) return false;
    if (primaryKey) refuse(at, "the table already has a primary key; list all its columns in one PRIMARY KEY (…)");
    primaryKey = keyColumns();
    if (!cursor.take("NOT", "ENFORCED")) cursor.fail("NOT ENFORCED, since keys are trusted and not checked");
    return true;
  };
  const element = (): void => {
    const at = cursor.peek();
    if (cursor.take("WATERMARK", "FOR")) {
      if (watermark) refuse(at, "the table already has a watermark; remove one of them");
      const column = cursor.name("a column's name");
      cursor.expect("AS");
      watermark = { column, term: parseTerm(cursor) };
    } else if (!takeKey(() => parseNames(cursor))) {
      const definition = columnDefinition(cursor);
      columns.push(definition);
      takeKey(() => [definition.name]);
      if (cursor.take("COMMENT")) cursor.string("the comment");
    }
    if (!cursor.sees(",") && !cursor.sees(")")) cursor.fail('"," or ")"');
  };

  if (!cursor.sees("("))
    cursor.fail("the table's columns in parentheses (CREATE TABLE … AS and … LIKE are not supported)");
  cursor.parenthesized(() => cursor.list(element));
  if (cursor.take("COMMENT")) cursor.string("the comment");
  cursor.forbid({ "PARTITIONED BY": "keep the column in the rows", DISTRIBUTED: "remove the clause" });
  if (!cursor.take("WITH")) cursor.fail("WITH ('connector' = …)");
  const options = cursor.parenthesized(() => cursor.list(() => option(cursor)));
  cursor.forbid({ LIKE: "list the columns", AS: "write CREATE TABLE and then INSERT INTO" });
  return { kind: "createTable", name, ifNotExists, columns, watermark, primaryKey, options };
}

export function columnDefinition(cursor: Cursor): ColumnDefinition {
  const name = cursor.name("a column's name");
  if (cursor.take("AS")) return { kind: "computed", name, term: parseTerm(cursor) };
  const type = parseType(cursor);
  const notNull = parseNotNull(cursor);
  if (!cursor.take("METADATA")) return { kind: "physical", name, type, notNull };
  const key = cursor.take("FROM") ? cursor.string("the metadata's key") : name;
  return { kind: "metadata", name, type, key, virtual: cursor.take("VIRTUAL") };
}

function option(cursor: Cursor): Option {
  const key = cursor.string("an option's name");
  cursor.expect("=");
  return { key, value: cursor.string("the option's value") };
}
