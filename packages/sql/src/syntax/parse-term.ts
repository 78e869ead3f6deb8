// A Pratt parser: each operator has a binding power, and takes as its right operand whatever binds tighter.
import { callTerm, type Term, textTerm } from "./ast.js";
import type { Cursor } from "./cursor.js";
import { parseCall, parseUnit } from "./parse-call.js";
import { type Place, refuse } from "./place.js";

const POWER = { or: 1, and: 2, not: 3, is: 4, compare: 5, member: 6, add: 7, multiply: 8, sign: 9 } as const;

const BINARY = new Map<string, number>([
  ...["=", "<>", "!=", "<", "<=", ">", ">="].map((key) => [key, POWER.compare] as const),
  ...["+", "-"].map((key) => [key, POWER.add] as const),
  ...["*", "/", "%", "||"].map((key) => [key, POWER.multiply] as const),
]);

/** Functions that are written without parentheses. */
const BARE_CALLS = ["CURRENT_TIMESTAMP", "CURRENT_DATE", "CURRENT_TIME", "LOCALTIMESTAMP", "LOCALTIME"];

/** Reads a term whose operators all bind tighter than `floor`. */
export function parseTerm(cursor: Cursor, floor = 0): Term {
  return cursor.nested(() => {
    let left = prefix(cursor);
    for (let longer = infix(cursor, left, floor); longer; longer = infix(cursor, left, floor)) {
      left = longer;
      cursor.deepen();
    }
    return left;
  });
}

/** Reads a term that stops before a comparison, IN, BETWEEN or LIKE. */
export function parseOperand(cursor: Cursor): Term {
  return parseTerm(cursor, POWER.member);
}

export function parseTerms(cursor: Cursor): Term[] {
  return cursor.list(() => parseTerm(cursor));
}

function infix(cursor: Cursor, left: Term, floor: number): Term | undefined {
  const at = cursor.peek();
  if (cursor.take("[")) {
    const item = callTerm("ITEM", [left, parseTerm(cursor)], at);
    cursor.expect("]");
    return item;
  }
  if (cursor.take(".")) return { kind: "field", row: left, name: cursor.name("a field's name").text, at };
  const power = BINARY.get(at.key);
  if (power !== undefined) {
    if (power <= floor) return undefined;
    cursor.next();
    if (at.key === "=" && cursor.sees("=")) refuse(at, "write = to compare, not ==");
    return callTerm(at.key === "!=" ? "<>" : at.key, [left, parseTerm(cursor, power)], at);
  }
  for (const [name, own] of [["AND", POWER.and] as const, ["OR", POWER.or] as const]) {
    if (own <= floor || !cursor.sees(name)) continue;
    const args = [left];
    while (cursor.take(name)) args.push(parseTerm(cursor, own));
    return callTerm(name, args, at);
  }
  if (POWER.is > floor && cursor.take("IS")) return negatable(cursor, at, () => test(cursor, left, at));
  const word = cursor.peek(at.key === "NOT" ? 1 : 0).key;
  if (POWER.member <= floor || !["IN", "BETWEEN", "LIKE", "SIMILAR"].includes(word)) return undefined;
  return negatable(cursor, at, () => membership(cursor, left, at));
}

function negatable(cursor: Cursor, at: Place, rule: () => Term): Term {
  return cursor.take("NOT") ? callTerm("NOT", [rule()], at) : rule();
}

function test(cursor: Cursor, left: Term, at: Place): Term {
  if (cursor.take("DISTINCT", "FROM")) return callTerm("IS DISTINCT FROM", [left, parseOperand(cursor)], at);
  if (cursor.take("JSON")) {
    return callTerm("IS JSON", [left, textTerm(cursor.takeOneOf("VALUE", "OBJECT", "ARRAY", "SCALAR") ?? "VALUE")], at);
  }
  const what =
    cursor.takeOneOf("NULL", "UNKNOWN", "TRUE", "FALSE") ?? cursor.fail("NULL, TRUE, FALSE or DISTINCT FROM");
  return callTerm(`IS ${what === "UNKNOWN" ? "NULL" : what}`, [left], at);
}

function membership(cursor: Cursor, left: Term, at: Place): Term {
  cursor.forbid({ "SIMILAR TO": "use LIKE or REGEXP(text, pattern)", "BETWEEN SYMMETRIC": "use LEAST and GREATEST" });
  if (cursor.take("IN")) return callTerm("IN", [left, ...parenthesizedTerms(cursor)], at);
  const name = cursor.next().key;
  const args = [left, parseOperand(cursor)];
  if (name === "BETWEEN") cursor.expect("AND");
  if (name === "BETWEEN" || cursor.take("ESCAPE")) args.push(parseOperand(cursor));
  return callTerm(name, args, at);
}

function parenthesizedTerms(cursor: Cursor): Term[] {
  return cursor.parenthesized(() => {
    if (cursor.sees("SELECT")) refuse(cursor.peek(), "a subquery is supported only in FROM; write this as a JOIN");
    return parseTerms(cursor);
  });
}

function prefix(cursor: Cursor): Term {
  const at = cursor.peek();
  const second = cursor.peek(1);
  if (at.kind === "number" || at.kind === "string")
    return { kind: "literal", form: at.kind, text: cursor.next().text, at };
  if (cursor.takeOneOf("TRUE", "FALSE")) return { kind: "literal", form: "boolean", text: at.key, at };
  if (cursor.take("NULL")) return { kind: "literal", form: "null", text: at.key, at };
  if (cursor.take("NOT")) return callTerm("NOT", [parseTerm(cursor, POWER.not)], at);
  if (cursor.take("+")) return parseTerm(cursor, POWER.sign);
  if (cursor.take("-")) {
    if (second.kind === "number") return { kind: "literal", form: "number", text: `-${cursor.next().text}`, at };
    return callTerm("NEGATE", [parseTerm(cursor, POWER.sign)], at);
  }
  if (cursor.take("CASE")) return caseTerm(cursor, at);
  if (cursor.take("INTERVAL")) return interval(cursor, at);
  if (cursor.sees("(")) {
    const terms = parenthesizedTerms(cursor);
    return terms.length === 1 ? terms[0] : callTerm("ROW", terms, at);
  }
  const form = second.kind === "string" && cursor.takeOneOf("DATE", "TIME", "TIMESTAMP");
  if (form) return { kind: "literal", form, text: cursor.next().text, at };
  if (cursor.take("ARRAY", "[") || cursor.take("MAP", "[")) {
    const collection = callTerm(at.key, parseTerms(cursor), at);
    cursor.expect("]");
    return collection;
  }
  if (second.key === "(" && (cursor.seesName() || at.key === "LEFT" || at.key === "RIGHT")) return parseCall(cursor);
  if (BARE_CALLS.includes(at.key)) return callTerm(cursor.next().key, [], at);
  const parts = [cursor.name("a value or a column").text];
  for (; cursor.take("."); cursor.deepen()) parts.push(cursor.name("a column's name").text);
  return { kind: "name", parts, at };
}

/** Gives CASE(condition, result, …, otherwise), in either of the two ways of writing it. */
function caseTerm(cursor: Cursor, at: Place): Term {
  const subject = cursor.sees("WHEN") ? undefined : parseTerm(cursor);
  const args: Term[] = [];
  do {
    cursor.expect("WHEN");
    const when = cursor.peek();
    args.push(subject ? callTerm("IN", [subject, ...parseTerms(cursor)], when) : parseTerm(cursor));
    cursor.expect("THEN");
    args.push(parseTerm(cursor));
  } while (cursor.sees("WHEN"));
  args.push(cursor.take("ELSE") ? parseTerm(cursor) : { kind: "literal", form: "null", text: "NULL", at });
  cursor.expect("END");
  return callTerm("CASE", args, at);
}

function interval(cursor: Cursor, at: Place): Term {
  const sign = cursor.take("-") ? "-" : "";
  const { text } = cursor.string("the interval's length, as in INTERVAL '5' MINUTE,");
  const unit = (): string => {
    const name = parseUnit(cursor);
    if (cursor.sees("(")) cursor.parenthesized(() => cursor.list(() => cursor.wholeNumber("a precision")));
    return name;
  };
  const from = unit();
  return { kind: "interval", text: sign + text, from, to: cursor.take("TO") ? unit() : from, at };
}
