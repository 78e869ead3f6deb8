import type { Stream } from "#operators/stream/stream";
import { UsageError } from "#runtime";
import { bindQuery, namesOf, withRelation } from "../bind/query.js";
import { exported } from "../expression/external.js";
import { objectOf } from "../expression/record.js";
import { mapRows } from "../lower/flow.js";
import type { Lowering } from "../lower/lowering.js";
import { everyColumn } from "../plan/build.js";
import type { Node } from "../plan/node.js";
import type { Output } from "../session/output.js";
import type { Session } from "../session/session.js";
import type { From, JoinType, Query, Select, SelectItem, Term } from "../syntax/ast.js";
import { located } from "../syntax/place.js";
import { type Condition, Expr } from "./term.js";
import { type GroupWindow, type WindowBounds, windowTerm } from "./window.js";

/** A row of which nothing is known until the job is built. */
export type AnyRow = Record<string, unknown>;
export type ColumnsOf<Row> = { readonly [Name in keyof Row]-?: Expr<Row[Name]> };
type Selection = Readonly<Record<string, Expr>>;
type RowOf<S extends Selection> = { -readonly [Name in keyof S]: S[Name] extends Expr<infer T> ? T : never };
type Padded<Row> = { [Name in keyof Row]: Row[Name] | null };
type Pairing<Left, Right> = (left: ColumnsOf<Left>, right: ColumnsOf<Right>) => Condition;

/** What the tables of one job share. */
export interface Host {
  readonly session: Session;
  readonly lowering: Lowering;
  add(output: Output): void;
}

export interface GroupedTable<Columns> {
  /** Gives one row for each group: its keys, its window's bounds, and aggregates. */
  select<const S extends Selection>(pick: (columns: Columns) => S): Table<RowOf<S>>;
}

export interface WindowedTable<Row, Alias extends string> {
  groupBy(window: Alias, ...keys: (keyof Row & string)[]): GroupedTable<ColumnsOf<Row> & Record<Alias, WindowBounds>>;
}

const [LEFT, RIGHT] = ["this table", "the other table"].map((text): From => ({ kind: "table", name: { text } }));
const ALL: SelectItem[] = [{ kind: "star" }];
const nameTerm = (name: string): Term => ({ kind: "name", parts: [name] });

/** Rows that a query gives. Each method checks its part at once and returns a new table. */
export class Table<Row = AnyRow> {
  constructor(
    private readonly host: Host,
    private readonly node: Node,
  ) {}

  static nodeOf<Row>(table: Table<Row>, host: Host): Node {
    if (table instanceof Table && table.host === host) return table.node;
    throw new UsageError("expected a table from the same tables(job)");
  }

  select<const S extends Selection>(pick: (columns: ColumnsOf<Row>) => S): Table<RowOf<S>> {
    return this.query({ items: itemsOf(pick(this.columns())) });
  }

  /** Keeps every column, and adds these or replaces those of the same name. */
  addColumns<const S extends Selection>(pick: (columns: ColumnsOf<Row>) => S): Table<Omit<Row, keyof S> & RowOf<S>> {
    return this.query({ items: itemsOf({ ...this.columns(), ...pick(this.columns()) }) });
  }

  where(condition: (columns: ColumnsOf<Row>) => Condition): Table<Row> {
    return this.query({ items: ALL, where: Expr.termOf(condition(this.columns())) });
  }

  window<Alias extends string>(window: GroupWindow<keyof Row & string, Alias>): WindowedTable<Row, Alias> {
    if (typeof window?.alias !== "string")
      throw new UsageError('window needs a size, a time column and an alias, as in Tumble.over("5m").on("ts").as("w")');
    const [start, end, rowtime] = ["_START", "_END", "_ROWTIME"].map(
      (suffix) => new Expr<number>(windowTerm(window, suffix)),
    );
    return {
      groupBy: (...names) => {
        if (!names.includes(window.alias))
          throw new UsageError(`groupBy must name the window, as in groupBy("${window.alias}", …)`);
        const groupBy = names.map((name) => (name === window.alias ? windowTerm(window) : nameTerm(name)));
        return {
          select: (pick) =>
            this.query({ groupBy, items: itemsOf(pick(this.columns({ [window.alias]: { start, end, rowtime } }))) }),
        };
      },
    };
  }

  /** The two tables must have no column name in common. The condition may bound their times, as in SQL. */
  join<Other>(other: Table<Other>, on: Pairing<Row, Other>): Table<Row & Other> {
    return this.joined("INNER", other, on);
  }

  leftJoin<Other>(other: Table<Other>, on: Pairing<Row, Other>): Table<Row & Padded<Other>> {
    return this.joined("LEFT", other, on);
  }

  unionAll(other: Table<Row>): Table<Row> {
    return this.bound(
      { kind: "union", parts: [LEFT, RIGHT].map((from) => ({ kind: "select", items: ALL, from })) },
      other,
    );
  }

  /** Writes the rows to a table made by CREATE TABLE. Columns are matched by position. */
  insertInto(table: string): void {
    this.host.add(this.host.session.insert({ text: table }, this.node));
  }

  /** The rows as objects. A row's event time is that of its window, or of the record it came from. */
  toStream(): Stream<Row> {
    const values = everyColumn(this.node);
    return located(undefined, () =>
      mapRows(
        this.host.lowering.flow(
          this.node,
          values.map((_, i) => i),
        ),
        objectOf(namesOf(this.node), values.map(exported)),
      ),
    );
  }

  /** A name that is no column's still gives an expression, so that the error can suggest the right one. */
  private columns<Columns = ColumnsOf<Row>>(extra: object = {}): Columns {
    const known = {
      ...Object.fromEntries(namesOf(this.node).map((name) => [name, new Expr(nameTerm(name))])),
      ...extra,
    };
    return new Proxy(known, {
      get: (own, name) =>
        typeof name === "symbol" || Object.hasOwn(own, name) ? Reflect.get(own, name) : new Expr(nameTerm(name)),
    }) as Columns;
  }

  private joined<Other, Result>(type: JoinType, other: Table<Other>, on: Pairing<Row, Other>): Table<Result> {
    const shared = namesOf(Table.nodeOf(other, this.host)).find((name) => namesOf(this.node).includes(name));
    if (shared !== undefined)
      throw new UsageError(`both tables have a column ${shared}; rename one with select before the join`);
    const from: From = {
      kind: "join",
      type,
      left: LEFT,
      right: RIGHT,
      on: Expr.termOf(on(this.columns(), other.columns())),
    };
    return this.bound({ kind: "select", items: ALL, from }, other);
  }

  private query<Result>(clauses: Omit<Select, "kind" | "from">): Table<Result> {
    return this.bound({ kind: "select", from: LEFT, ...clauses }, this);
  }

  private bound<Other, Result>(query: Query, other: Table<Other>): Table<Result> {
    const context = withRelation(
      withRelation(this.host.session.context, "this table", this.node),
      "the other table",
      Table.nodeOf(other, this.host),
    );
    return new Table(this.host, bindQuery(query, context));
  }
}

function itemsOf(selection: Selection): SelectItem[] {
  const entries =
    typeof selection === "object" && !(selection instanceof Expr) && !Array.isArray(selection)
      ? Object.entries(selection ?? {})
      : [];
  if (entries.length === 0)
    throw new UsageError("select needs an object of named columns, as in select(({ host }) => ({ host }))");
  return entries.map(([alias, value]) => ({ kind: "term", alias, term: Expr.termOf(value) }));
}
