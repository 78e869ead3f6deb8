import { column, type Expression, rewrite, signatureOf } from "../expression/expression.js";
import { AGGREGATE_NAMES, type Aggregator, aggregatorOf } from "../function/aggregates.js";
import { conjunctsOf } from "../function/logic.js";
import { aggregate, type Grouping } from "../plan/aggregate.js";
import { filter, project, timedBy, withColumns } from "../plan/build.js";
import type { Node } from "../plan/node.js";
import { windowColumns, windowOver } from "../plan/window.js";
import type { Call, Select, Term, WindowKind } from "../syntax/ast.js";
import { located, Mistake, refuse } from "../syntax/place.js";
import { bindColumn } from "./from.js";
import type { Scope } from "./scope.js";
import { bindCondition, bindInterval, bindTerm, type Context, GROUP_WINDOW, type Special } from "./term.js";

export function isGrouped({ groupBy, having, items }: Select): boolean {
  const aggregates = (term: Term): boolean =>
    term.kind === "call"
      ? AGGREGATE_NAMES.includes(term.name) || term.args.some(aggregates)
      : term.kind === "cast" && aggregates(term.operand);
  return (
    groupBy !== undefined || having !== undefined || items.some((item) => item.kind === "term" && aggregates(item.term))
  );
}

interface BoundCall {
  readonly signature: string;
  readonly name: string;
  readonly aggregator: Aggregator;
  /** The argument, and then the FILTER if there is one. */
  readonly reads: readonly Expression[];
}

/**
 * Binds a SELECT that aggregates. Its terms are first bound over the input's columns, followed by three for
 * the window and one for each aggregate met; `finish` then moves them onto the aggregation's result.
 */
export class Groups {
  private readonly keys: Expression[] = [];
  private readonly calls: BoundCall[] = [];
  private window: Grouping["window"];
  private readonly width: number;

  constructor(
    private readonly select: Select,
    private input: Node,
    private readonly scope: Scope,
    private readonly context: Context,
  ) {
    this.width = input.columns.length;
    for (const term of select.groupBy ?? []) {
      if (term.kind === "call" && GROUP_WINDOW.test(term.name) && !term.name.includes("_")) {
        if (this.window) refuse(term.at, "GROUP BY takes one window; aggregate again in an outer query");
        this.window = located(term.at, () => this.windowOf(term, term.name));
        continue;
      }
      if (term.kind === "literal" && term.form === "number")
        refuse(term.at, "GROUP BY cannot go by position; repeat the column or the expression");
      const key = bindTerm(term, scope, context);
      if (!this.keys.some((other) => signatureOf(other) === signatureOf(key))) this.keys.push(key);
    }
  }

  readonly special: Special = (call) => {
    if (AGGREGATE_NAMES.includes(call.name)) return this.aggregateCall(call);
    const [, kind, part] = GROUP_WINDOW.exec(call.name) ?? [];
    if (!part || !this.window || this.windowOf(call, kind).window.name !== this.window.window.name) return undefined;
    const role = part === "START" ? 0 : part === "END" ? 1 : 2;
    return column(this.width + role, windowColumns(this.window.window, this.window.time.type)[role].type);
  };

  finish(values: readonly Expression[], names: readonly string[]): Node {
    const { having, groupAt, at } = this.select;
    const condition = having && bindCondition("HAVING", having, this.scope, this.context, this.special);
    const [input, places] = withColumns(this.input, [...this.keys, ...this.calls.flatMap(({ reads }) => reads)]);
    const keys = places.splice(0, this.keys.length);
    const calls = this.calls.map(({ name, aggregator, reads }) => {
      const [argument, filter] = places.splice(0, reads.length);
      return { name, aggregator, argument, filter };
    });
    const node = located(groupAt ?? at, () =>
      aggregate({ input, keys, calls, window: this.window, at: groupAt ?? at }),
    );
    const kept = filter(node, condition ? conjunctsOf(this.onResult(condition)) : []);
    return project(
      kept,
      values.map((value) => this.onResult(value)),
      names,
    );
  }

  private onResult(expression: Expression): Expression {
    const signatures = this.keys.map(signatureOf);
    return rewrite(expression, (part) => {
      const key = part.kind === "constant" ? -1 : signatures.indexOf(signatureOf(part));
      if (key >= 0) return column(key, part.type);
      if (part.kind !== "column") return undefined;
      const added = part.index - this.width;
      if (added >= 0) return column(this.keys.length + (added < 3 ? this.calls.length + added : added - 3), part.type);
      const { name } = this.input.columns[part.index];
      return refuse(
        part.at ?? this.select.at,
        `${name} is neither grouped by nor aggregated; add it to GROUP BY, or write something like MAX(${name})`,
      );
    });
  }

  private windowOf({ args, name }: Call, kind: string): NonNullable<Grouping["window"]> {
    if (args.length < 2)
      throw new Mistake(`${name} takes a time column and then its interval${kind === "HOP" ? "s" : ""}`);
    const time = bindColumn(args[0], this.scope, this.context);
    this.input = located(args[0].at, () => timedBy(this.input, time));
    const lengths = args.slice(1).map((term) => bindInterval(term, this.scope, this.context));
    return {
      window: windowOver(this.input.columns[time], kind as WindowKind, lengths, this.context.zone),
      time: this.input.columns[time],
    };
  }

  private aggregateCall({ name, args, distinct = false, filter }: Call): Expression {
    if (args.length !== 1) throw new Mistake(`${name} takes one argument${name === "COUNT" ? ", or *" : ""}`);
    const reads = [
      bindTerm(args[0], this.scope, this.context),
      ...(filter ? [bindCondition("FILTER", filter, this.scope, this.context)] : []),
    ];
    const label = distinct ? `${name} DISTINCT` : name;
    const signature = `${label} ${reads.map(signatureOf)}`;
    let index = this.calls.findIndex((call) => call.signature === signature);
    if (index < 0)
      index =
        this.calls.push({ signature, name: label, aggregator: aggregatorOf(name, reads[0].type, distinct), reads }) - 1;
    return column(this.width + 3 + index, this.calls[index].aggregator.type);
  }
}
