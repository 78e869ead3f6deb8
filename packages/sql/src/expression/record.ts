// Expressions that take apart and build the records that flow through a job.
import { NULL, type SqlType } from "../type/type.js";
import { type Expression, operation } from "./expression.js";

const parameter = (name: string): Expression => operation(name, NULL, [], () => name, { cheap: true, volatile: true });

/** The record that a compiled function is given. */
export const RECORD = parameter("r0");
/** Its second argument: the other record of a pair, or a message's metadata. */
export const OTHER = parameter("r1");

/** A property of an object, or an item of an array. It is undefined if there is none. The key enters the code as JSON. */
export function property(of: Expression, key: string | number, type: SqlType = NULL): Expression {
  const inherited = key in Object.prototype;
  const own = (object: Record<string, unknown> | null): unknown =>
    object && Object.hasOwn(object, key) ? object[key] : null;
  return operation(
    `.${key}`,
    type,
    [of],
    ([object], code) => (inherited ? code.call(own, [object]) : `${object}?.[${JSON.stringify(key)}]`),
    { seesNull: true, cheap: true },
  );
}

/**
 * A row is an object with a field for each column that is still needed, named by the column's position.
 * Rows of one step all have one shape, which is what lets channels send them as columns.
 */
export function rowOf(columns: ReadonlyMap<number, Expression>): Expression {
  const indexes = [...columns.keys()];
  return operation(
    "row",
    NULL,
    [...columns.values()],
    (values) => `{ ${values.map((value, i) => `c${indexes[i]}: ${value}`)} }`,
    { seesNull: true },
  );
}

/** A column of a row. A missing row, as in an outer join, has NULL in each. */
export function cellOf(row: Expression, index: number, type: SqlType): Expression {
  return operation(`.c${index}`, type, [row], ([object]) => `${object}.c${index}`, { cheap: true });
}

/** An object for code outside SQL. Names enter the code as JSON strings, and __proto__ only as a computed key. */
export function objectOf(names: readonly string[], values: readonly Expression[]): Expression {
  const keys = names.map((name) => (name === "__proto__" ? '["__proto__"]' : JSON.stringify(name)));
  return operation("object", NULL, values, (codes) => `{ ${codes.map((code, i) => `${keys[i]}: ${code}`)} }`, {
    seesNull: true,
  });
}

export function arrayOf(name: string, type: SqlType, items: readonly Expression[]): Expression {
  return operation(name, type, items, (codes) => `[${codes}]`, { seesNull: true });
}
