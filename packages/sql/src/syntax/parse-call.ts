// Function calls, among them the standard's ones that have keywords between their arguments.
import { STRING } from "../type/type.js";
import { type Call, callTerm, type Ordering, type Term, textTerm } from "./ast.js";
import type { Cursor } from "./cursor.js";
import { parseOperand, parseTerm, parseTerms } from "./parse-term.js";
import { parseNotNull, parseType } from "./parse-type.js";
import { refuse } from "./place.js";

const UNITS = "MILLISECOND SECOND MINUTE HOUR DAY WEEK MONTH QUARTER YEAR DOW ISODOW DOY EPOCH".split(" ");
const NULL: Term = { kind: "literal", form: "null", text: "NULL" };

export function parseUnit(cursor: Cursor): string {
  const unit = UNITS.find((name) => cursor.take(name) || cursor.take(`${name}S`));
  return unit ?? cursor.fail("a unit of time, such as SECOND, MINUTE, HOUR or DAY");
}

export function parseCall(cursor: Cursor): Term {
  cursor.forbid({ EXISTS: "write this as a JOIN" });
  const at = cursor.next();
  const name = at.text.toUpperCase();
  if (name === "CAST" || name === "TRY_CAST") {
    return cursor.parenthesized(() => {
      const operand = parseTerm(cursor);
      cursor.expect("AS");
      const type = parseType(cursor);
      parseNotNull(cursor);
      return { kind: "cast", operand, type, safe: name === "TRY_CAST", at };
    });
  }
  let call: Call = cursor.parenthesized(() => {
    const distinct = cursor.takeOneOf("DISTINCT", "ALL") === "DISTINCT";
    if (name === "COUNT" && cursor.take("*"))
      return callTerm(name, [{ kind: "literal", form: "number", text: "1" }], at);
    const args = cursor.sees(")") ? [] : (KEYWORD_FORMS.get(name) ?? parseTerms)(cursor);
    return { ...callTerm(name, args, at), distinct };
  });
  if (cursor.take("FILTER", "(")) {
    cursor.expect("WHERE");
    call = { ...call, filter: parseTerm(cursor) };
    cursor.expect(")");
  }
  if (!cursor.take("OVER")) return call;
  if (name !== "ROW_NUMBER") {
    refuse(
      at,
      `${name} with OVER is not supported, only ROW_NUMBER(); aggregate over a TUMBLE, HOP or CUMULATE window`,
    );
  }
  return cursor.parenthesized(() => {
    const partitionBy = cursor.take("PARTITION", "BY") ? parseTerms(cursor) : [];
    cursor.expect("ORDER", "BY");
    return { ...call, over: { partitionBy, orderBy: cursor.list(() => ordering(cursor)) } };
  });
}

function ordering(cursor: Cursor): Ordering {
  const term = parseTerm(cursor);
  const descending = cursor.takeOneOf("ASC", "DESC") === "DESC";
  // In Flink, NULL is the lowest value unless the query says otherwise.
  const nullsFirst = cursor.take("NULLS", "FIRST") || (!cursor.take("NULLS", "LAST") && !descending);
  return { term, descending, nullsFirst };
}

/** A first argument, then further ones that each follow their keyword or a comma. */
function separatedBy(...keywords: string[]): (cursor: Cursor) => Term[] {
  return (cursor) => {
    const args = [parseOperand(cursor)];
    for (const keyword of keywords) if (cursor.takeOneOf(keyword, ",")) args.push(parseOperand(cursor));
    return args;
  };
}

function unitThen(separator: string): (cursor: Cursor) => Term[] {
  return (cursor) => {
    const unit = textTerm(parseUnit(cursor));
    cursor.expect(separator);
    return [unit, ...parseTerms(cursor)];
  };
}

function toUnit(cursor: Cursor): Term[] {
  const value = parseTerm(cursor);
  return cursor.take("TO") ? [value, textTerm(parseUnit(cursor))] : [value];
}

/** Gives (text, characters, side). */
function trim(cursor: Cursor): Term[] {
  const side = textTerm(cursor.takeOneOf("BOTH", "LEADING", "TRAILING") ?? "BOTH");
  const first = cursor.sees("FROM") ? textTerm(" ") : parseTerm(cursor);
  return cursor.take("FROM") ? [parseTerm(cursor), first, side] : [first, textTerm(" "), side];
}

/** Gives (json, path, value on empty, value on error, the events that are errors). The two values carry the result's type. */
function jsonValue(cursor: Cursor): Term[] {
  const args = parseTerms(cursor);
  const type = cursor.take("RETURNING") ? parseType(cursor) : STRING;
  const fallbacks = { EMPTY: NULL, ERROR: NULL };
  let raising = "";
  for (
    let how = cursor.takeOneOf("NULL", "ERROR", "DEFAULT");
    how;
    how = cursor.takeOneOf("NULL", "ERROR", "DEFAULT")
  ) {
    const value = how === "DEFAULT" ? parseTerm(cursor) : NULL;
    cursor.expect("ON");
    const event = cursor.takeOneOf("EMPTY", "ERROR") ?? cursor.fail("EMPTY or ERROR");
    fallbacks[event] = value;
    if (how === "ERROR") raising += event;
  }
  const typed = (operand: Term): Term => ({ kind: "cast", operand, type, safe: false, at: operand.at });
  return [...args, typed(fallbacks.EMPTY), typed(fallbacks.ERROR), textTerm(raising)];
}

function jsonQuery(cursor: Cursor): Term[] {
  const args = parseTerms(cursor);
  const word = cursor.takeOneOf("WITH", "WITHOUT");
  const wrapper = word === "WITH" ? (cursor.takeOneOf("CONDITIONAL", "UNCONDITIONAL") ?? "UNCONDITIONAL") : "";
  if (word && !cursor.take("ARRAY", "WRAPPER")) cursor.expect("WRAPPER");
  return [...args, textTerm(wrapper)];
}

function onNull(cursor: Cursor, otherwise: string): Term {
  return textTerm(["NULL", "ABSENT"].find((word) => cursor.take(word, "ON", "NULL")) ?? otherwise);
}

function jsonObject(cursor: Cursor): Term[] {
  const pairs = cursor.list(() => {
    cursor.take("KEY");
    const key = parseTerm(cursor);
    cursor.expect("VALUE");
    return [key, parseTerm(cursor)];
  });
  return [onNull(cursor, "NULL"), ...pairs.flat()];
}

function jsonArray(cursor: Cursor): Term[] {
  const items = parseTerms(cursor);
  return [onNull(cursor, "ABSENT"), ...items];
}

const KEYWORD_FORMS = new Map<string, (cursor: Cursor) => Term[]>([
  ["SUBSTRING", separatedBy("FROM", "FOR")],
  ["POSITION", separatedBy("IN", "FROM")],
  ["OVERLAY", separatedBy("PLACING", "FROM", "FOR")],
  ["EXTRACT", unitThen("FROM")],
  ["TIMESTAMPADD", unitThen(",")],
  ["TIMESTAMPDIFF", unitThen(",")],
  ["FLOOR", toUnit],
  ["CEIL", toUnit],
  ["CEILING", toUnit],
  ["TRIM", trim],
  ["JSON_VALUE", jsonValue],
  ["JSON_QUERY", jsonQuery],
  ["JSON_OBJECT", jsonObject],
  ["JSON_ARRAY", jsonArray],
]);
