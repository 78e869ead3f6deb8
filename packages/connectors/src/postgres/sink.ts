import type { Client } from "pg";
import { type Sink, type SinkWriter, UsageError } from "#runtime";
import { Link, probe } from "../remote/link.js";
import { HELD_BYTES, requireVersion } from "../remote/pending.js";
import type { PostgresSinkOptions, TableRequest } from "./options.js";
import { rowsEncoder } from "./rows.js";
import { postgresServer } from "./server.js";
import { commitSql } from "./statements.js";
import { openTable, type Table } from "./table.js";

/** Rows that wait in a checkpoint. They name their columns, since the job may be edited before it resumes. */
interface PendingRows {
  readonly version: 1;
  readonly columns: string[];
  /** For each column, its values as an array literal. */
  readonly arrays: string[];
}

/** Writes records to a Postgres table, exactly once: as new rows, or as upserts if there is a `key`. */
export function postgresSink<T>(options: PostgresSinkOptions<T>): Sink<T> {
  const server = postgresServer(options);
  const request = requestOf(options, server.schema);
  const doing = `write to the table "${request.table}"`;
  return {
    name: "postgres",
    check: () =>
      probe(server, doing, async (client) => {
        // Planning a commit checks the rights and the key, and changes nothing.
        const table = await openTable(client, request);
        await client.query(`EXPLAIN ${commitSql(table)}`, ["", "", 0, 0, ...table.columns.map(() => "{}")]);
      }),
    async open(context) {
      const link = new Link(server, context);
      return tableWriter(link, await link.run(doing, (client) => openTable(client, request)), doing);
    },
  };
}

function tableWriter(link: Link<Client>, table: Table, doing: string): SinkWriter<unknown, PendingRows> {
  const encode = rowsEncoder(table);
  const columns = table.columns.map((column) => column.name);
  let batches: string[][] = [];
  let heldLength = 0;

  async function targetOf(client: Client, pending: PendingRows): Promise<Table> {
    if (JSON.stringify(pending.columns) === JSON.stringify(columns)) return table;
    const earlier = pending.columns.map((name) => ({ name, type: undefined }));
    return openTable(client, {
      schema: table.schema,
      table: table.name,
      columns: earlier,
      key: table.key,
      create: false,
    });
  }

  return {
    write(values) {
      if (values.length === 0) return;
      const batch = encode(values);
      batches.push(batch);
      for (const items of batch) heldLength += items.length;
    },
    full: () => heldLength >= HELD_BYTES,
    prepare() {
      if (batches.length === 0) return undefined;
      const arrays = columns.map((_, column) => `{${batches.map((batch) => batch[column]).join(",")}}`);
      batches = [];
      heldLength = 0;
      return { version: 1, columns, arrays };
    },
    async commit(pending, id) {
      requireVersion(pending, 1, "the Postgres output in the checkpoint");
      const parameters = [id.run, id.sink, id.writer, id.checkpoint, ...pending.arrays];
      await link.run(doing, async (client) => client.query(commitSql(await targetOf(client, pending)), parameters));
    },
    close: () => link.close(),
  };
}

function requestOf<T>(options: PostgresSinkOptions<T>, urlSchema: string | undefined): TableRequest {
  const { table, schema = urlSchema, key = [], create = false } = options;
  const columns = Array.isArray(options.columns)
    ? options.columns.map((name: string) => ({ name, type: undefined }))
    : Object.entries<string | undefined>(Object(options.columns)).map(([name, type]) => ({ name, type }));
  if (!table) throw new UsageError("the Postgres sink needs a `table`");
  const refuse = (problem: string) => new UsageError(`the Postgres sink for "${table}" ${problem}`);
  if (columns.length === 0) throw refuse("needs `columns`: the fields to write");
  if (create && columns.some((column) => column.type === undefined)) {
    throw refuse('cannot create its table without types; give `columns` as in { host: "text", hits: "bigint" }');
  }
  const stray = key.find((name) => !columns.some((column) => column.name === name));
  if (stray !== undefined) throw refuse(`has "${stray}" in its key but not in its columns`);
  return { table, schema, columns, key, create };
}
