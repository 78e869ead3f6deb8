// The formats 'json' and 'csv', under Flink's option names.
import type { FileOptions } from "#connectors/files/options";
import { BadValue } from "#connectors/format/bad-value";
import { delimiterByte } from "#connectors/format/csv-reader";
import { withoutFormula } from "#connectors/format/csv-writer";
import { csv, type Format, json } from "#connectors/format/format";
import { type JsonOptions, jsonReader } from "#connectors/format/json-text";
import { applying, type Expression, operation } from "../expression/expression.js";
import { imported } from "../expression/external.js";
import { arrayOf, property, RECORD } from "../expression/record.js";
import { type Field, isComposite, type SqlType, STRING, typeName } from "../type/type.js";
import { type Origin, ROUNDED } from "../value/external.js";
import { jsonWriter, parseJsonExactly } from "../value/json.js";
import { orNull, textWriter } from "../value/text.js";
import { UTC } from "../value/zone.js";
import { lazily, type RowMaker } from "./connector.js";
import type { Options } from "./options.js";

export interface RowFormat {
  /** How to read the format from files. The records are then rows. */
  fileOptions(rows: RowMaker): FileOptions;
  /** How to read it from a broker's messages. The records are then rows. */
  messageOptions(rows: RowMaker): { format: Format<unknown>; map?: (value: unknown, message: unknown) => unknown };
  /** A row's text. A file may be opened in a spreadsheet, and a message is not. */
  write(values: readonly Expression[], to?: "file"): Expression;
  readonly onBadRecord?: "skip";
}

/** `key` is the option that names the format: "format", or "value.format". */
export function formatOf(options: Options, fields: readonly Field[], key = "format"): RowFormat {
  options.required(key, "json");
  const name = options.choice(key, ["json", "csv"])!;
  const prefix = key.replace(/format$/, `${name}.`);
  const lenient = options.flag(`${prefix}ignore-parse-errors`);
  return {
    ...(name === "json" ? jsonFormat : csvFormat)(options, prefix, fields, lenient),
    onBadRecord: lenient ? "skip" : undefined,
  };
}

export function jsonText(
  fields: readonly Field[],
  values: readonly Expression[],
  style?: Parameters<typeof jsonWriter>[1],
): Expression {
  const type: SqlType = { kind: "ROW", fields };
  return applying("json", STRING, [arrayOf("ROW", type, values)], jsonWriter(type, style));
}

function jsonFormat(options: Options, prefix: string, fields: readonly Field[], lenient: boolean): RowFormat {
  const mustExist = options.flag(`${prefix}fail-on-missing-field`);
  if (mustExist && lenient)
    options.reject(`${prefix}fail-on-missing-field`, "contradicts ignore-parse-errors; remove one of them");
  const separator =
    options.choice(`${prefix}timestamp-format.standard`, ["SQL", "ISO-8601"]) === "ISO-8601" ? "T" : " ";
  const omitNulls = options.flag(`${prefix}encode.ignore-null-fields`);
  options.needless(/json\.encode\.decimal-as-plain-number$/, "decimals are always written without an exponent");

  const reader = (rows: RowMaker): ((text: string, message?: unknown) => unknown) =>
    lazily(() => {
      const parse = jsonReader({ only: (mustExist ? fields : rows.needed()).map(({ name }) => name) });
      const [hastily, exactly] = (["json", "exact json"] as Origin[]).map((origin) =>
        rows.compile(({ name, type }) => imported(property(RECORD, name), type, origin, `field ${name}`, lenient)),
      );
      return (text, message) => {
        const object = checkedObject(parse(text), mustExist ? fields : undefined);
        try {
          return hastily(object, message);
        } catch (thrown) {
          if (thrown !== ROUNDED) throw thrown;
          return exactly(parseJsonExactly(text), message);
        }
      };
    });
  const reading = (readJson: JsonOptions["readJson"]): JsonOptions => ({ readJson });
  return {
    fileOptions: (rows) => ({ format: "json", ...reading(reader(rows)) }),
    messageOptions: (rows) =>
      rows.hasMetadata
        ? { format: json(reading(String)), map: reader(rows) as never }
        : { format: json(reading(reader(rows))) },
    write: (values) => jsonText(fields, values, { separator, omitNulls }),
  };
}

function checkedObject(value: unknown, mustHave: readonly Field[] | undefined): object {
  if (typeof value !== "object" || value === null || Array.isArray(value))
    throw new BadValue("the record is not a JSON object");
  const missing = mustHave?.find(({ name }) => !Object.hasOwn(value, name));
  if (missing) throw new BadValue(`field ${missing.name} is missing`);
  return value;
}

function csvFormat(options: Options, prefix: string, fields: readonly Field[], lenient: boolean): RowFormat {
  const nested = fields.find(({ type }) => isComposite(type));
  if (nested)
    options.reject(
      prefix.replace("csv.", "format"),
      `is csv, which cannot hold the ${typeName(nested.type)} of ${nested.name}; use json`,
    );
  const delimiter = delimiterOf(options, `${prefix}field-delimiter`);
  const nullText = options.text(`${prefix}null-literal`);
  const header = options.flag(`${prefix}ignore-first-line`);
  options.choice(`${prefix}quote-character`, ['"']);
  for (const name of ["disable-quote-character", "allow-comments"]) options.choice(prefix + name, ["false"]);
  options.needless(/csv\.write-bigdecimal-in-scientific-notation$/, "decimals are always written without an exponent");

  // With a header, cells are found by name.
  const columns = Object.fromEntries(fields.map(({ name }, i) => [header ? name : `cell ${i + 1}`, "string"] as const));
  const reader = (rows: RowMaker): ((cells: unknown, message?: unknown) => unknown) =>
    lazily(() =>
      rows.compile(({ name, type }, i) => {
        const blankIsNull = type.kind !== "STRING";
        const text = applying("cell", STRING, [property(RECORD, header ? name : `cell ${i + 1}`)], (cell: string) => {
          if (blankIsNull && !lenient && cell === name)
            throw new BadValue(
              `field ${name} holds its own name; for a file with a header, set 'csv.ignore-first-line' = 'true'`,
            );
          return cell === nullText || (blankIsNull && cell === "") ? null : cell;
        });
        return imported(text, type, "exact json", `field ${name}`, lenient);
      }),
    );
  const special = (text: string): boolean =>
    text.includes(delimiter) || /^\s|\s$|["\r\n]/.test(text) || text === nullText;
  const quoted = (text: string): string => (special(text) ? `"${text.replaceAll('"', '""')}"` : text);
  const cellOf = (value: Expression, to?: "file"): Expression => {
    const plain = value.type.kind === "BOOLEAN" ? String : textWriter(value.type, UTC);
    const write = to === "file" && value.type.kind === "STRING" ? (withoutFormula as typeof plain) : plain;
    const suffix = value.type.kind === "TIMESTAMP_LTZ" ? "Z" : "";
    return applying(
      "cell",
      STRING,
      [value],
      orNull((given) => quoted(write(given) + suffix), nullText ?? ""),
      { seesNull: true },
    );
  };
  return {
    fileOptions(rows) {
      const read = reader(rows);
      return {
        format: "csv",
        delimiter,
        header: header ? 1 : false,
        columns,
        schema: { "~standard": { validate: (cells) => ({ value: read(cells) }) } },
      };
    },
    messageOptions: (rows) => ({ format: csv({ columns, delimiter }), map: reader(rows) }),
    // A row of one empty cell would look like an empty line.
    write: (values, to) =>
      operation(
        "csv",
        STRING,
        values.map((value) => cellOf(value, to)),
        (cells, code) => `${cells.join(` + ${code.hold(delimiter)} + `)} || '""'`,
        { seesNull: true },
      ),
  };
}

function delimiterOf(options: Options, key: string): string {
  const text = options.text(key) ?? ",";
  try {
    return String.fromCharCode(delimiterByte(text));
  } catch {
    return options.reject(key, "must be one ASCII character other than a quote, or '\\t'");
  }
}
