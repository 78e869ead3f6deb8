// Expressions at the border between SQL and the JavaScript around it.
import { isComposite, isTimestamp, precisionOf, type SqlType } from "../type/type.js";
import { exporter, importer, type Origin, ROUNDED } from "../value/external.js";
import { applying, type Expression, isOperation, operation } from "./expression.js";
import { property } from "./record.js";

/** Code that is true of a value that needs no conversion, as nearly all do. */
function fitsAsIs(type: SqlType, value: string, origin: Origin): string {
  if (type.kind === "STRING") return `typeof ${value} === "string"`;
  if (type.kind === "DOUBLE") return `typeof ${value} === "number"`;
  if (type.kind === "INT") return `typeof ${value} === "number" && (${value} | 0) === ${value} && ${value} !== 0`;
  const millis = origin === "js" && isTimestamp(type) && precisionOf(type) >= 3;
  // Zero takes the long way, since it might be -0.
  return type.kind === "BIGINT" || millis ? `Number.isSafeInteger(${value}) && ${value} !== 0` : "false";
}

/** Checks and converts a value from outside. `what` names it in the error; with `lenient` it gives NULL instead. */
export function imported(value: Expression, type: SqlType, origin: Origin, what: string, lenient = false): Expression {
  const strict = importer(type, origin);
  const orNull = (given: unknown): unknown => {
    try {
      return strict(given);
    } catch (thrown) {
      if (thrown === ROUNDED) throw thrown;
      return null;
    }
  };
  const convert = lenient ? orNull : strict;
  return operation(
    `import ${origin}`,
    type,
    [value],
    ([given], code) => {
      const v = code.variable();
      return `${v} = ${given}, ${fitsAsIs(type, v, origin)} ? ${v} : ${code.call(convert, [v])}`;
    },
    {
      seesNull: true,
      at: what,
      cheap: origin === "js" && type.kind !== "DECIMAL" && (type.kind === "ROW" || !isComposite(type)),
    },
  );
}

export function exported(value: Expression): Expression {
  const convert = exporter(value.type);
  return convert ? applying("export", value.type, [value], convert) : value;
}

/** A field of a ROW. Of an object from a stream, only that one property is converted. */
export function fieldOf(row: Expression, index: number, name: string, type: SqlType): Expression {
  const shortcut = ([whole]: readonly Expression[]): Expression | undefined =>
    isOperation(whole, "import js")
      ? imported(property(whole.args[0], name), type, "js", `${whole.at}.${name}`)
      : undefined;
  return operation(`.${name}`, type, [row], ([fields]) => `${fields}[${index}]`, { cheap: true, shortcut });
}

/** The value, or an error that says `why` it must not be NULL. */
export function required(value: Expression, why: string): Expression {
  const fail = (): never => {
    throw new Error(why);
  };
  return operation("required", value.type, [value], ([given], code) => `${given} ?? ${code.call(fail, [])}`, {
    seesNull: true,
  });
}
