import { Job } from "#operators/job/job";
import { Stream } from "#operators/stream/stream";
import { UsageError } from "#runtime";
import { bindQuery } from "../bind/query.js";
import type { Environment } from "../connector/options.js";
import type { ScalarFunction } from "../function/library.js";
import { Lowering } from "../lower/lowering.js";
import { addOutput } from "../session/output.js";
import { Session } from "../session/session.js";
import { parseQuery } from "../syntax/parse-query.js";
import { parseScript, parseWhole } from "../syntax/parse-script.js";
import { refuse } from "../syntax/place.js";
import { type RowOfSchema, type StreamSchema, streamRows } from "./schema.js";
import { type AnyRow, type Host, Table } from "./table.js";

/** The tables, views and functions of one job: what Flink calls a table environment. */
export class Tables {
  private readonly host: Host;

  constructor(job: Job, env: Environment) {
    const session = new Session(env);
    const lowering = new Lowering(job, session.settings);
    this.host = { session, lowering, add: (output) => addOutput(lowering, output, "text", session.notes.splice(0)) };
  }

  /** Carries out any number of statements. An INSERT becomes part of the job, and so does a SELECT, which prints. */
  executeSql(text: string, fileName = "SQL"): void {
    const { session, add } = this.host;
    for (const statement of parseScript({ text, fileName })) {
      const output = session.execute(statement);
      if (output) add(output);
      if (statement.kind === "set" && Object.keys(session.settings.job).length > 0) {
        refuse(statement.key.at, "this is a setting of the whole job; give it to defineJob instead");
      }
    }
  }

  /** The result of a query. Row is taken on trust; the names that later steps use are checked as the job is built. */
  sqlQuery<Row = AnyRow>(text: string): Table<Row> {
    return new Table(this.host, bindQuery(parseWhole(text, "SQL", parseQuery), this.host.session.context));
  }

  /** A table or view, by name. */
  from<Row = AnyRow>(name: string): Table<Row> {
    return new Table(this.host, this.host.session.context.relation({ text: name }));
  }

  fromStream<T, const Columns extends Readonly<Record<string, string>>>(
    stream: Stream<T>,
    schema: StreamSchema<Columns>,
  ): Table<RowOfSchema<Columns>> {
    if (!(stream instanceof Stream) || Object.keys(schema?.columns ?? {}).length === 0) {
      throw new UsageError(
        'fromStream needs a stream and its columns, as in fromStream(clicks, { columns: { url: "STRING" } })',
      );
    }
    return new Table(this.host, streamRows(stream as Stream<unknown>, schema, this.host.session.context));
  }

  /** Gives a table a name that SQL can use. */
  createView<Row>(name: string, table: Table<Row>): void {
    this.host.session.define({ text: name }, Table.nodeOf(table, this.host));
  }

  createFunction(name: string, fn: ScalarFunction): void {
    this.host.session.functions.add(name, fn);
  }
}

/** Opens the Table API and SQL on a job. `env` is where ${NAME} in an option's value is looked up. */
export function tables(job: Job, { env = process.env }: { readonly env?: Environment } = {}): Tables {
  if (!(job instanceof Job))
    throw new UsageError("tables needs the job, as in defineJob(name, (job) => { const t = tables(job); … })");
  return new Tables(job, env);
}
