// What the parser makes of SQL text. The Table API builds the same trees, without places.
import type { SqlType } from "../type/type.js";
import type { Place } from "./place.js";

interface Located {
  readonly at?: Place;
}

export interface Name extends Located {
  readonly text: string;
}

export type Term =
  /** A column, perhaps after its table's name and before fields of a ROW. */
  | (Located & { readonly kind: "name"; readonly parts: readonly string[] })
  | (Located & { readonly kind: "literal"; readonly form: LiteralForm; readonly text: string })
  | (Located & { readonly kind: "interval"; readonly text: string; readonly from: string; readonly to: string })
  | (Located & { readonly kind: "cast"; readonly operand: Term; readonly type: SqlType; readonly safe: boolean })
  | (Located & { readonly kind: "field"; readonly row: Term; readonly name: string })
  | Call;

export type LiteralForm = "number" | "string" | "boolean" | "null" | "DATE" | "TIME" | "TIMESTAMP";

/** A function or an operator, named in capitals. Keywords among its arguments become string literals. */
export interface Call extends Located {
  readonly kind: "call";
  readonly name: string;
  readonly args: readonly Term[];
  readonly distinct?: boolean;
  readonly filter?: Term;
  readonly over?: { readonly partitionBy: readonly Term[]; readonly orderBy: readonly Ordering[] };
}

export interface Ordering {
  readonly term: Term;
  readonly descending: boolean;
  readonly nullsFirst: boolean;
}

export type SelectItem =
  | (Located & { readonly kind: "star"; readonly table?: string })
  | { readonly kind: "term"; readonly term: Term; readonly alias?: string };

export interface Select extends Located {
  readonly kind: "select";
  readonly distinct?: boolean;
  readonly items: readonly SelectItem[];
  readonly from?: From;
  readonly where?: Term;
  readonly groupBy?: readonly Term[];
  readonly groupAt?: Place;
  readonly having?: Term;
}

export type Query =
  | Select
  | (Located & { readonly kind: "union"; readonly parts: readonly Query[] })
  | (Located & { readonly kind: "values"; readonly rows: readonly (readonly Term[])[] })
  | (Located & { readonly kind: "with"; readonly views: readonly View[]; readonly body: Query });

export interface View {
  readonly name: Name;
  readonly columns?: readonly Name[];
  readonly query: Query;
}

export type JoinType = "INNER" | "LEFT" | "RIGHT" | "FULL";
export type WindowKind = "TUMBLE" | "HOP" | "CUMULATE" | "SESSION";

export type From =
  | { readonly kind: "table"; readonly name: Name }
  | { readonly kind: "query"; readonly query: Query }
  | { readonly kind: "alias"; readonly from: From; readonly name: Name; readonly columns?: readonly Name[] }
  | (Located & { readonly kind: "unnest"; readonly collection: Term })
  | WindowCall
  | JoinClause;

export interface WindowCall extends Located {
  readonly kind: "window";
  readonly window: WindowKind;
  readonly input: From;
  readonly partitionBy: readonly Term[];
  readonly time: Term;
  readonly intervals: readonly Term[];
}

export interface JoinClause extends Located {
  readonly kind: "join";
  readonly type: JoinType;
  readonly left: From;
  readonly right: From;
  readonly on?: Term;
  readonly using?: readonly Name[];
}

export type ColumnDefinition = { readonly name: Name } & (
  | { readonly kind: "physical"; readonly type: SqlType; readonly notNull: boolean }
  | { readonly kind: "metadata"; readonly type: SqlType; readonly key: Name; readonly virtual: boolean }
  | { readonly kind: "computed"; readonly term: Term }
);

export interface Option {
  readonly key: Name;
  readonly value: Name;
}

export interface CreateTable {
  readonly kind: "createTable";
  readonly name: Name;
  readonly ifNotExists: boolean;
  readonly columns: readonly ColumnDefinition[];
  readonly watermark?: { readonly column: Name; readonly term: Term };
  readonly primaryKey?: readonly Name[];
  readonly options: readonly Option[];
}

export type Statement =
  | CreateTable
  | ({ readonly kind: "createView"; readonly ifNotExists: boolean } & View)
  | { readonly kind: "drop"; readonly name: Name; readonly ifExists: boolean }
  | ({ readonly kind: "set" } & Option)
  | { readonly kind: "insert"; readonly table: Name; readonly columns?: readonly Name[]; readonly query: Query }
  | { readonly kind: "query"; readonly query: Query };

export function callTerm(name: string, args: readonly Term[], at?: Place): Call {
  return { kind: "call", name, args, at };
}

export function textTerm(text: string, at?: Place): Term {
  return { kind: "literal", form: "string", text, at };
}
