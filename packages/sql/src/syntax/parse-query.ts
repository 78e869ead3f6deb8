import type { From, JoinType, Name, Query, Select, SelectItem, Term, View, WindowCall } from "./ast.js";
import type { Cursor } from "./cursor.js";
import { parseTerm, parseTerms } from "./parse-term.js";
import { refuse } from "./place.js";

const WINDOWS = ["TUMBLE", "HOP", "CUMULATE", "SESSION"] as const;
const TOP_N =
  "to keep the top rows of each window, filter on ROW_NUMBER() OVER (PARTITION BY window_start, window_end ORDER BY …)";
const AS_JOIN = "write this as a JOIN";

export function parseQuery(cursor: Cursor): Query {
  const at = cursor.peek();
  if (cursor.take("WITH")) {
    const views = cursor.list(() => parseView(cursor, () => cursor.parenthesized(() => parseQuery(cursor))));
    return { kind: "with", views, body: cursor.nested(() => parseQuery(cursor)), at };
  }
  const parts = [simpleQuery(cursor)];
  const unionAt = cursor.peek();
  while (cursor.take("UNION", "ALL")) parts.push(simpleQuery(cursor));
  cursor.forbid({
    UNION: "without ALL it must remember every row for ever, so write UNION ALL",
    INTERSECT: AS_JOIN,
    EXCEPT: AS_JOIN,
    "ORDER BY": `a stream has no last row to sort by; ${TOP_N}`,
    LIMIT: TOP_N,
    FETCH: TOP_N,
    OFFSET: TOP_N,
  });
  return parts.length === 1 ? parts[0] : { kind: "union", parts, at: unionAt };
}

/** Reads `name (columns) AS query`. */
export function parseView(cursor: Cursor, query: () => Query): View {
  const name = cursor.name("the view's name");
  const columns = cursor.sees("(") ? parseNames(cursor) : undefined;
  if (cursor.take("COMMENT")) cursor.string("the comment");
  cursor.expect("AS");
  return { name, columns, query: query() };
}

export function parseNames(cursor: Cursor): Name[] {
  return cursor.parenthesized(() => cursor.list(() => cursor.name("a column's name")));
}

export function parseTableName(cursor: Cursor): Name {
  const name = cursor.name("a table's name");
  if (cursor.sees(".")) refuse(name.at, "catalogs and databases are not supported; use the table's name alone");
  return name;
}

function simpleQuery(cursor: Cursor): Query {
  const at = cursor.peek();
  if (cursor.sees("(")) return cursor.parenthesized(() => parseQuery(cursor));
  if (!cursor.take("VALUES")) return select(cursor);
  const rows = parseTerms(cursor).map((row) => (row.kind === "call" && row.name === "ROW" ? row.args : [row]));
  return { kind: "values", rows, at };
}

function select(cursor: Cursor): Select {
  const at = cursor.peek();
  cursor.expect("SELECT");
  const distinct = cursor.takeOneOf("DISTINCT", "ALL") === "DISTINCT";
  const items = cursor.list(() => selectItem(cursor));
  const from = cursor.take("FROM") ? cursor.nested(() => joins(cursor)) : undefined;
  const where = cursor.take("WHERE") ? parseTerm(cursor) : undefined;
  const groupAt = cursor.peek();
  const groupBy = cursor.take("GROUP") ? grouping(cursor) : undefined;
  const having = cursor.take("HAVING") ? parseTerm(cursor) : undefined;
  cursor.forbid({ WINDOW: "write the window after OVER", QUALIFY: "filter on the row number in an outer query" });
  return { kind: "select", distinct, items, from, where, groupBy, groupAt: groupBy && groupAt, having, at };
}

function grouping(cursor: Cursor): Term[] {
  const advice = "write one query for each grouping, with UNION ALL between them";
  cursor.expect("BY");
  return cursor.list(() => {
    cursor.forbid({ "GROUPING SETS": advice, ROLLUP: advice, CUBE: advice });
    return parseTerm(cursor);
  });
}

function selectItem(cursor: Cursor): SelectItem {
  const at = cursor.peek();
  if (cursor.take("*")) return { kind: "star", at };
  if (cursor.seesName() && cursor.peek(1).key === "." && cursor.peek(2).key === "*") {
    cursor.next();
    cursor.expect(".", "*");
    return { kind: "star", table: at.text, at };
  }
  return { kind: "term", term: parseTerm(cursor), alias: alias(cursor)?.text };
}

function alias(cursor: Cursor): Name | undefined {
  return cursor.take("AS") || cursor.seesName() ? cursor.name("a name") : undefined;
}

function joins(cursor: Cursor): From {
  for (let left = aliased(cursor); ; cursor.deepen()) {
    const at = cursor.peek();
    cursor.forbid({ NATURAL: "name the columns with ON or USING" });
    if (cursor.take(",") || cursor.take("CROSS", "JOIN")) {
      left = { kind: "join", type: "INNER", left, right: aliased(cursor), at };
      continue;
    }
    const type: JoinType | undefined = cursor.takeOneOf("INNER", "LEFT", "RIGHT", "FULL");
    if (!type && !cursor.sees("JOIN")) return left;
    if (type !== "INNER") cursor.take("OUTER");
    cursor.expect("JOIN");
    const join = { kind: "join", type: type ?? "INNER", left, right: aliased(cursor), at } as const;
    if (cursor.take("USING")) left = { ...join, using: parseNames(cursor) };
    else {
      cursor.expect("ON");
      left = { ...join, on: parseTerm(cursor) };
    }
  }
}

function aliased(cursor: Cursor): From {
  const from = relation(cursor);
  cursor.forbid({
    "FOR SYSTEM_TIME": "in place of a temporal or lookup join, use an interval join or an async function",
    MATCH_RECOGNIZE: "use a process function of the stream API",
  });
  const name = alias(cursor);
  return name ? { kind: "alias", from, name, columns: cursor.sees("(") ? parseNames(cursor) : undefined } : from;
}

function relation(cursor: Cursor): From {
  const at = cursor.peek();
  cursor.forbid({ LATERAL: "use UNNEST, or flatMap in the stream API" });
  if (cursor.sees("(")) {
    const isQuery = ["SELECT", "WITH", "VALUES", "("].includes(cursor.peek(1).key);
    return cursor.parenthesized(() => (isQuery ? { kind: "query", query: parseQuery(cursor) } : joins(cursor)));
  }
  if (cursor.take("TABLE")) return cursor.parenthesized(() => windowCall(cursor));
  if (cursor.peek(1).key !== "(") return { kind: "table", name: parseTableName(cursor) };
  if (cursor.take("UNNEST")) return { kind: "unnest", collection: cursor.parenthesized(() => parseTerm(cursor)), at };
  return windowCall(cursor);
}

const INTERVAL_NAMES = { TUMBLE: ["SIZE"], HOP: ["SLIDE", "SIZE"], CUMULATE: ["STEP", "SIZE"], SESSION: ["GAP"] };

function windowCall(cursor: Cursor): WindowCall {
  const at = cursor.peek();
  const window = cursor.takeOneOf(...WINDOWS) ?? cursor.fail("TUMBLE, HOP, CUMULATE or SESSION");
  return cursor.parenthesized(() => {
    cursor.take("DATA", "=>");
    const named = cursor.take("TABLE") && !cursor.sees("(");
    if (!named && !cursor.sees("(")) cursor.fail(`TABLE, as in ${window}(TABLE events, DESCRIPTOR(time), …)`);
    const input: From = named ? { kind: "table", name: parseTableName(cursor) } : relation(cursor);
    const partitionBy = window === "SESSION" && cursor.take("PARTITION", "BY") ? partition(cursor) : [];
    cursor.expect(",");
    cursor.take("TIMECOL", "=>");
    cursor.expect("DESCRIPTOR");
    const time = cursor.parenthesized(() => column(cursor));
    const names = [...INTERVAL_NAMES[window], "OFFSET"];
    const intervals: Term[] = [];
    for (let position = 0; cursor.take(","); position++) {
      const slot = cursor.peek(1).key === "=>" ? names.findIndex((name) => cursor.take(name, "=>")) : position;
      if (slot < 0 || intervals[slot]) cursor.fail(`one each of ${names.join(", ")}`);
      intervals[slot] = parseTerm(cursor);
    }
    const missing = INTERVAL_NAMES[window].find((_, slot) => !intervals[slot]);
    if (missing) cursor.fail(`the window's ${missing.toLowerCase()}, such as INTERVAL '5' MINUTE`);
    return { kind: "window", window, input, partitionBy, time, intervals, at };
  });
}

function partition(cursor: Cursor): Term[] {
  return cursor.sees("(") ? cursor.parenthesized(() => cursor.list(() => column(cursor))) : [column(cursor)];
}

function column(cursor: Cursor): Term {
  const { text, at } = cursor.name("a column's name");
  return { kind: "name", parts: [text], at };
}
