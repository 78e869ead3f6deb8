import { bindQuery, bindView } from "../bind/query.js";
import type { Context } from "../bind/term.js";
import { type Environment, Options } from "../connector/options.js";
import { Library } from "../function/library.js";
import type { Node } from "../plan/node.js";
import type { Name, Option, Statement } from "../syntax/ast.js";
import { refuse } from "../syntax/place.js";
import { suggest } from "../syntax/suggest.js";
import { DeclaredTable } from "./declared-table.js";
import { insertion, type Output, selection } from "./output.js";
import { Settings } from "./settings.js";

/** The tables, views, functions and settings that statements build up. It knows nothing of any job. */
export class Session {
  readonly settings = new Settings();
  readonly functions = new Library();
  /** What the user is to be told when the job starts. */
  readonly notes: string[] = [];
  private readonly relations = new Map<string, DeclaredTable | Node>();

  constructor(private readonly env: Environment) {}

  get context(): Context {
    return {
      zone: this.settings.zone,
      functions: this.functions,
      relation: (name) => {
        const found = this.find(name);
        return found instanceof DeclaredTable ? found.read(name.at) : found;
      },
    };
  }

  /** Carries out a declaration; or for an INSERT or a query, returns what a job must do. */
  execute(statement: Statement): Output | undefined {
    switch (statement.kind) {
      case "query":
        return selection(bindQuery(statement.query, this.context), this.settings.zone, statement.query.at);
      case "insert":
        return this.insert(statement.table, bindQuery(statement.query, this.context), statement.columns);
      case "set":
        this.settings.apply(this.options([statement], statement.key));
        break;
      case "drop":
        if (!statement.ifExists) this.find(statement.name);
        this.relations.delete(statement.name.text);
        break;
      default:
        if (statement.ifNotExists && this.relations.has(statement.name.text)) break;
        this.define(
          statement.name,
          statement.kind === "createView"
            ? bindView(statement, this.context)
            : new DeclaredTable(
                statement,
                this.options(statement.options, statement.name),
                this.context,
                this.settings,
              ),
        );
    }
    return undefined;
  }

  define(name: Name, relation: DeclaredTable | Node): void {
    if (this.relations.has(name.text))
      refuse(name.at, `there is already a table or view named ${name.text}; choose another name`);
    this.relations.set(name.text, relation);
  }

  insert(name: Name, rows: Node, columns?: readonly Name[]): Output {
    const table = this.find(name);
    if (!(table instanceof DeclaredTable))
      refuse(name.at, `${name.text} is a view; insert into a table made by CREATE TABLE`);
    return insertion(rows, table, name, columns, this.settings.zone);
  }

  private find({ text, at }: Name): DeclaredTable | Node {
    return (
      this.relations.get(text) ?? refuse(at, `unknown table ${text}; ${suggest(text, this.relations.keys(), "tables")}`)
    );
  }

  private options(given: readonly Option[], owner: Name): Options {
    return new Options(given, this.env, owner, (note) => this.notes.push(note));
  }
}
