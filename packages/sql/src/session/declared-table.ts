import { BadValue } from "#connectors/format/bad-value";
import type { ReadSettings } from "#operators/job/job";
import { UsageError } from "#runtime";
import type { Context } from "../bind/term.js";
import type { Connector, ConnectorFactory, RowMaker, Target } from "../connector/connector.js";
import { datagen } from "../connector/datagen.js";
import { jdbc } from "../connector/jdbc.js";
import { jetstream } from "../connector/jetstream.js";
import { kafka } from "../connector/kafka.js";
import { blackhole, filesystem, printer } from "../connector/local.js";
import type { Options } from "../connector/options.js";
import { applying, column, columnsIn, type Expression, substitute } from "../expression/expression.js";
import { required } from "../expression/external.js";
import { compile } from "../expression/program.js";
import { cellOf, OTHER, RECORD, rowOf } from "../expression/record.js";
import { cast } from "../function/cast.js";
import { distinct } from "../lower/flow.js";
import { project } from "../plan/build.js";
import type { Column, Node, Scan } from "../plan/node.js";
import type { CreateTable } from "../syntax/ast.js";
import { located, refuse } from "../syntax/place.js";
import { suggest } from "../syntax/suggest.js";
import type { Field } from "../type/type.js";
import type { Zone } from "../value/zone.js";
import { bindColumns, bindWatermark, type Columns, columnNamed, type StoredColumn } from "./columns.js";
import { idleAfterOf, type Settings } from "./settings.js";

const CONNECTORS: Readonly<Record<string, ConnectorFactory>> = {
  kafka,
  jetstream,
  jdbc,
  filesystem,
  datagen,
  print: printer,
  blackhole,
};

const fieldOf = ({ name, type }: StoredColumn): Field => ({ name: name.text, type });

/** What CREATE TABLE declares: something that a connector reads, writes, or both. */
export class DeclaredTable {
  readonly name: string;
  readonly label: string;
  readonly sinkParallelism: number | undefined;
  /** The columns that INSERT gives values for. */
  readonly written: readonly Field[];
  private readonly columns: Columns;
  private readonly physical: readonly StoredColumn[];
  private readonly connector: Connector;
  private readonly zone: Zone;
  private readonly rows: Node;

  constructor(
    private readonly statement: CreateTable,
    options: Options,
    context: Context,
    settings: Settings,
  ) {
    this.name = statement.name.text;
    this.zone = context.zone;
    this.columns = bindColumns(statement.columns, context);
    this.physical = this.columns.stored.filter(({ kind }) => kind === "physical");
    if (this.physical.length === 0)
      refuse(statement.name.at, `${this.name} needs a column that is neither computed nor metadata`);
    this.written = this.columns.stored.filter(isWritten).map(fieldOf);
    const fields = this.physical.map(fieldOf);
    const primaryKey =
      statement.primaryKey?.map(
        (key) =>
          fields[
            columnNamed(
              fields.map(({ name }) => name),
              key,
            )
          ].name,
      ) ?? [];

    options.required("connector", "kafka");
    const kind = options.choice("connector", Object.keys(CONNECTORS))!;
    this.label = `${this.name} (${kind})`;
    this.connector = CONNECTORS[kind](options, { fields, primaryKey, zone: this.zone });
    if (primaryKey.length > 0 && this.connector.refusesKey) {
      refuse(statement.primaryKey![0].at, `a ${kind} table only appends, so it cannot keep a primary key; remove it`);
    }
    for (const stored of this.columns.stored) if (stored.kind === "metadata") this.metadataOf(stored);
    this.sinkParallelism = options.integer("sink.parallelism", 1, 1024);
    this.rows = this.plan(options, context, settings);
    options.finish();
  }

  /** The table's rows, for a query that names it at `at`. */
  read(at: CreateTable["name"]["at"]): Node {
    return this.connector.source ? this.rows : refuse(at, `${this.label} can be written, and not read`);
  }

  /** Takes a value for each of `written`. */
  write(values: readonly Expression[], at: CreateTable["name"]["at"]): Target {
    const { target } = this.connector;
    if (!target) return refuse(at, `${this.label} can be read, and not written`);
    const fields: Expression[] = [];
    const metadata = new Map<string, Expression>();
    for (const [i, stored] of this.columns.stored.filter(isWritten).entries()) {
      if (stored.kind === "physical") {
        fields.push(this.checked(stored, values[i]));
        continue;
      }
      const { type, writable } = this.connector.metadata![stored.key.text];
      if (!writable)
        refuse(
          stored.name.at,
          `the metadata ${stored.key.text} cannot be written; declare the column as METADATA VIRTUAL`,
        );
      metadata.set(stored.key.text, cast(values[i], type, this.zone));
    }
    return this.blamed(() => target(fields, metadata));
  }

  /** A scan of the stored columns and the event time, and above it the other computed columns. */
  private plan(options: Options, context: Context, settings: Settings): Node {
    const { names, stored, values } = this.columns;
    const watermark = this.statement.watermark && bindWatermark(this.columns, this.statement.watermark, context);
    const time = watermark && values[watermark.index];
    const columns: Column[] = stored.map(fieldOf);
    const timeIndex = time?.kind === "column" ? time.index : stored.length;
    if (time) columns[timeIndex] = { name: names[watermark.index], type: time.type, time: "event" };
    const idleAfter = idleAfterOf(options, "scan.watermark.idle-timeout");
    const advanceWhenIdle = options.flag("scan.watermark.advance-when-idle");
    const maxFuture = idleAfterOf(options, "scan.watermark.max-future");
    const parallelism = options.integer("scan.parallelism", 1, 1024);
    options.needless(
      /^scan\.watermark\.(emit\.strategy|alignment\..*)$/,
      "watermarks follow every record, and sources are always aligned",
    );

    const scan: Scan = {
      kind: "scan",
      label: this.label,
      columns,
      open: (job, needed, pin) => {
        const cells = columns.map(({ type }, index) => cellOf(RECORD, index, type));
        const timing: ReadSettings<unknown> = watermark
          ? { time: compile(cells[timeIndex]), outOfOrder: watermark.delayMs, advanceWhenIdle, maxFuture }
          : { maxFuture: Number.POSITIVE_INFINITY };
        const source = this.blamed(() =>
          this.connector.source!(
            this.rowMaker(needed, time && { value: time, index: timeIndex, name: names[watermark.index] }),
          ),
        );
        const stream = job
          .from(source, { ...this.connector.reading, ...timing, idleAfter: idleAfter ?? settings.idleAfterMs })
          .name(this.name);
        pin(stream);
        return { stream: parallelism ? stream.setParallelism(parallelism) : stream, columns: cells };
      },
    };
    return project(
      scan,
      values.map((value, i) => (i === watermark?.index ? column(timeIndex, value.type) : value)),
      names,
    );
  }

  private rowMaker(
    needed: ReadonlySet<number>,
    time: { value: Expression; index: number; name: string } | undefined,
  ): RowMaker {
    const { stored } = this.columns;
    const wanted = (): number[] => distinct([...needed, ...(time ? [time.index] : [])]);
    return {
      hasMetadata: stored.length > this.physical.length,
      needed: () =>
        distinct([...wanted(), ...(time ? columnsIn(time.value) : [])]).flatMap((index) =>
          stored[index]?.kind === "physical" ? [fieldOf(stored[index])] : [],
        ),
      compile: (readField) => {
        const read = (index: number): Expression => {
          const own = stored[index];
          return own.kind === "metadata"
            ? this.metadataOf(own)
            : this.checked(own, readField(fieldOf(own), this.physical.indexOf(own)));
        };
        const cell = (index: number): Expression =>
          index === time?.index
            ? required(
                substitute(time.value, read),
                `the time column ${time.name} is NULL; check the field and the pattern it comes from`,
              )
            : read(index);
        return compile(rowOf(new Map(wanted().map((index) => [index, cell(index)]))), { Failure: BadValue });
      },
    };
  }

  private checked(own: Extract<StoredColumn, { kind: "physical" }>, value: Expression): Expression {
    const isKey = this.statement.primaryKey?.some(({ text }) => text === own.name.text);
    return own.notNull || isKey
      ? required(value, `the column ${own.name.text} of ${this.name} is NOT NULL, and a row has no value for it`)
      : value;
  }

  private metadataOf({ key, type }: Extract<StoredColumn, { kind: "metadata" }>): Expression {
    const { metadata = {} } = this.connector;
    if (!Object.hasOwn(metadata, key.text))
      refuse(
        key.at,
        `unknown metadata ${key.text}; ${suggest(key.text, Object.keys(metadata), `metadata keys of ${this.label}`)}`,
      );
    return located(key.at, () =>
      cast(applying("metadata", metadata[key.text].type, [OTHER], metadata[key.text].read), type, this.zone),
    );
  }

  /** A connector that refuses its settings knows nothing of the script. */
  private blamed<T>(connect: () => T): T {
    try {
      return connect();
    } catch (error) {
      if (error instanceof UsageError && !error.message.includes("\n")) refuse(this.statement.name.at, error.message);
      throw error;
    }
  }
}

function isWritten(stored: StoredColumn): boolean {
  return stored.kind === "physical" || !stored.virtual;
}
