import { column, type Expression, shift } from "../expression/expression.js";
import { fieldOf } from "../expression/external.js";
import { Mistake, type Place } from "../syntax/place.js";
import { suggest } from "../syntax/suggest.js";
import { type Field, typeName } from "../type/type.js";

export interface Entry {
  readonly table?: string;
  readonly name: string;
  readonly value: Expression;
  /** Set if it is found only after its table's name, as with the columns of USING. */
  readonly hidden?: boolean;
}

/** The columns that a term can name. Names are case-sensitive, as in Flink. */
export class Scope {
  constructor(readonly entries: readonly Entry[]) {}

  static of(columns: readonly Field[], table?: string): Scope {
    return new Scope(columns.map(({ name, type }, index) => ({ table, name, value: column(index, type) })));
  }

  /** This scope and then another, whose columns start at `width`. */
  beside(other: Scope, width: number): Scope {
    const twice = other.entries.find(
      ({ table }) => table !== undefined && this.entries.some((own) => own.table === table),
    );
    if (twice) throw new Mistake(`${twice.table} is in FROM twice; give one of them another name with AS`);
    return new Scope([
      ...this.entries,
      ...other.entries.map((entry) => ({ ...entry, value: shift(entry.value, width) })),
    ]);
  }

  resolve(parts: readonly string[], at?: Place): Expression {
    const ofTable = parts.length > 1 ? this.entries.filter(({ table }) => table === parts[0]) : [];
    const visible = this.entries.filter(({ hidden }) => !hidden);
    const named = (entries: readonly Entry[], name: string): Entry[] => entries.filter((entry) => entry.name === name);
    const qualified =
      ofTable.length > 0 && (named(ofTable, parts[1]).length > 0 || named(visible, parts[0]).length === 0);
    const [candidates, [name, ...fields]] = qualified ? [ofTable, parts.slice(1)] : [visible, parts];
    const found = named(candidates, name);
    if (found.length > 1) {
      const choices = new Set(found.map(({ table }) => `${table}.${name}`));
      const distinct = choices.size === found.length && found.every(({ table }) => table);
      throw new Mistake(
        `the column ${name} is ambiguous; ${distinct ? `write ${[...choices].join(" or ")}` : "rename one of them with AS"}`,
      );
    }
    if (found.length === 0) {
      const tables = fields.length > 0 && !qualified ? this.entries.flatMap(({ table }) => table ?? []) : [];
      const names = [...tables, ...candidates.map((entry) => entry.name)];
      throw new Mistake(
        `unknown ${tables.length > 0 ? "table or " : ""}column ${name}; ${suggest(name, names, tables.length > 0 ? "names" : "columns")}`,
      );
    }
    const { value } = found[0];
    return fields.reduce(fieldNamed, value.kind === "column" ? { ...value, at } : value);
  }

  /** What `*`, `table.*` or `row.*` stands for. */
  star(table: string | undefined): readonly Entry[] {
    const entries = this.entries.filter((entry) => (table === undefined ? !entry.hidden : entry.table === table));
    if (entries.length > 0) return entries;
    if (table === undefined) throw new Mistake("* needs a table; add FROM");
    const row = this.entries.find(({ name }) => name === table)?.value;
    if (row?.type.kind === "ROW") return row.type.fields.map(({ name }) => ({ name, value: fieldNamed(row, name) }));
    throw new Mistake(
      `unknown table ${table}; ${suggest(
        table,
        this.entries.flatMap((entry) => entry.table ?? []),
        "tables",
      )}`,
    );
  }
}

export function fieldNamed(row: Expression, name: string): Expression {
  const { type } = row;
  if (type.kind !== "ROW")
    throw new Mistake(
      `${typeName(type)} has no field ${name}${type.kind === "MAP" ? `; write ['${name}']` : "; only a ROW has fields"}`,
    );
  const index = type.fields.findIndex((field) => field.name === name);
  if (index < 0)
    throw new Mistake(
      `unknown field ${name}; ${suggest(
        name,
        type.fields.map((field) => field.name),
        "fields",
      )}`,
    );
  return fieldOf(row, index, name, type.fields[index].type);
}
