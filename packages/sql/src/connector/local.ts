// The connectors that need no server: filesystem, print and blackhole.
import { fileSink } from "#connectors/files/file-sink";
import { files } from "#connectors/files/files";
import { print } from "#connectors/print/print";
import { applying, constant, type Expression, operation } from "../expression/expression.js";
import { exported } from "../expression/external.js";
import { objectOf, rowOf } from "../expression/record.js";
import { cast } from "../function/cast.js";
import { isNumeric, STRING } from "../type/type.js";
import { orNull, textWriter } from "../value/text.js";
import type { ConnectorFactory, TableShape, Target } from "./connector.js";
import { formatOf, jsonText } from "./format.js";

export const filesystem: ConnectorFactory = (options, { fields }) => {
  const path = options.required("path", "data/events").replace(/^file:(\/\/)?/, "");
  if (/^\w+:\/\//.test(path)) options.reject("path", "must be a local path; other file systems are not supported");
  const format = formatOf(options, fields);
  const watch = options.milliseconds("source.monitor-interval");
  options.needless(/^sink\.rolling-policy\./, "a file is finished at each checkpoint");
  return {
    source: (rows) => files(path, { ...format.fileOptions(rows), watch }),
    reading: { onBadRecord: format.onBadRecord },
    target: (values) => ({ sink: fileSink<string>(path, { format: "text" }), record: format.write(values, "file") }),
  };
};

/** Each value as text, on one line: a control character in it is escaped. */
function texts(values: readonly Expression[], { zone }: TableShape, forNull: string): Expression[] {
  const escaped = (text: string): string =>
    text.replace(/\p{Cc}/gu, (control) => `\\u${control.charCodeAt(0).toString(16).padStart(4, "0")}`);
  return values.map((value) => {
    const write = value.type.kind === "BOOLEAN" ? String : textWriter(value.type, zone);
    return applying(
      "text",
      STRING,
      [value],
      orNull((given) => escaped(write(given)), forNull),
      { seesNull: true },
    );
  });
}

function joined(parts: readonly (string | Expression)[]): Expression {
  const args = parts.map((part) => (typeof part === "string" ? constant(part, STRING) : part));
  return operation("||", STRING, args, (codes) => codes.join(" + "), { seesNull: true });
}

export const printer: ConnectorFactory = (options, table) => {
  const identifier = options.text("print-identifier");
  options.choice("standard-error", ["false"]);
  return {
    target(values) {
      const cells = texts(values, table, "null").flatMap((text, i) => (i === 0 ? [text] : [", ", text]));
      return { sink: print<string>(), record: joined([`${identifier ? `${identifier}> ` : ""}+I[`, ...cells, "]"]) };
    },
  };
};

/** The values are computed all the same, so that a benchmark measures the query. */
export const blackhole: ConnectorFactory = () => ({
  target: (values) => ({
    sink: { name: "blackhole", open: () => ({ write() {} }) },
    record: rowOf(new Map(values.entries())),
  }),
});

export const RESULT_FORMATS = ["text", "jsonl", "csv"] as const;
export type ResultFormat = (typeof RESULT_FORMATS)[number];

/** Where the rows of a bare SELECT go. */
export function results(format: ResultFormat, table: TableShape, values: readonly Expression[]): Target {
  const names = table.fields.map(({ name }) => name);
  if (format === "jsonl") return { sink: print<string>(), record: jsonText(table.fields, values) };
  if (format === "text")
    return {
      sink: print<string>(),
      record: joined(texts(values, table, "NULL").flatMap((text, i) => [`${i === 0 ? "" : "  "}${names[i]}=`, text])),
    };
  const cells = values.map((value) =>
    isNumeric(value.type) || value.type.kind === "BOOLEAN" ? exported(value) : cast(value, STRING, table.zone),
  );
  return { sink: print({ format: "csv", columns: names }), record: objectOf(names, cells) };
}
