import { postgresSink } from "#connectors/postgres/sink";
import { applying, type Expression } from "../expression/expression.js";
import { exported } from "../expression/external.js";
import { objectOf } from "../expression/record.js";
import { type SqlType, STRING, typeName } from "../type/type.js";
import { jsonWriter } from "../value/json.js";
import type { ConnectorFactory } from "./connector.js";

/** Flink does not quote names, so Postgres folds them to lower case unless the user has put quotes in. */
const folded = (name: string): string => /^"(.*)"$/s.exec(name)?.[1].replaceAll('""', '"') ?? name.toLowerCase();

export const jdbc: ConnectorFactory = (options, { fields, primaryKey }) => {
  const url = options.required("url", "jdbc:postgresql://localhost:5432/postgres");
  if (!/^(jdbc:)?postgres(ql)?:/.test(url))
    options.reject("url", "must start with jdbc:postgresql://, since Postgres is the only database supported");
  const [, schema, table] = /^(?:("[^"]*"|[^."]*)\.)?(.*)$/s.exec(options.required("table-name", "results"))!;
  const login = { user: options.text("username"), password: options.text("password") };
  const create = options.flag("sink.create-table");
  options.choice("driver", ["org.postgresql.Driver"]);
  options.needless(
    /^(sink\.(buffer-flush\.|max-retries$)|connection\.max-retry-timeout$)/,
    "rows are committed at each checkpoint, and that is retried until it works",
  );
  const names = fields.map(({ name }) => folded(name));
  const twice = names.find((name, i) => names.indexOf(name) !== i);
  if (twice)
    options.reject(
      "table-name",
      `names a Postgres table, where two of these columns would both be ${twice}; rename one`,
    );
  return {
    target(values) {
      const columns = create ? Object.fromEntries(fields.map(({ type }, i) => [names[i], postgresType(type)])) : names;
      const key = primaryKey.length > 0 ? primaryKey.map(folded) : undefined;
      const sink = postgresSink<Record<string, unknown>>({
        url,
        ...login,
        table: folded(table),
        schema: schema && folded(schema),
        columns,
        key,
        create,
      });
      return { sink, record: objectOf(names, values.map(cellOf)) };
    },
  };
};

function cellOf(value: Expression): Expression {
  return postgresType(value.type) === "jsonb"
    ? applying("json", STRING, [value], jsonWriter(value.type))
    : exported(value);
}

function postgresType(type: SqlType): string {
  switch (type.kind) {
    case "STRING":
      return type.length === undefined ? "varchar" : typeName(type).toLowerCase();
    case "TINYINT":
      return "smallint";
    case "FLOAT":
      return "real";
    case "DOUBLE":
      return "double precision";
    case "TIME":
    case "TIMESTAMP":
    case "TIMESTAMP_LTZ":
      return `${type.kind === "TIMESTAMP_LTZ" ? "timestamptz" : type.kind.toLowerCase()}(${Math.min(type.precision, 6)})`;
    case "ARRAY":
      return postgresType(type.element) === "jsonb" ? "jsonb" : `${postgresType(type.element)}[]`;
    case "ROW":
    case "MAP":
      return "jsonb";
    default:
      return typeName(type).toLowerCase();
  }
}
