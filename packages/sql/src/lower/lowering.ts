import { createHash } from "node:crypto";
import type { Job } from "#operators/job/job";
import type { StepSettings } from "#operators/job/step";
import { type Expression, signatureOf } from "../expression/expression.js";
import type { AsyncCalls } from "../function/library.js";
import { describe } from "../plan/describe.js";
import { inputsOf, type Node, type Project, type Scan, whyUpdating } from "../plan/node.js";
import { Mistake, refuse } from "../syntax/place.js";
import { typeName } from "../type/type.js";
import { lowerAggregation } from "./aggregate.js";
import { distinct, type Flow, shared } from "./flow.js";
import { lowerJoin } from "./join.js";
import { lowerRank } from "./rank.js";
import { lowerFilter, lowerProject, lowerUnion, lowerUnnest, lowerValues } from "./stateless.js";
import { lowerRetime, lowerWindow } from "./window.js";

/** The settings that change how a plan runs, and not what it means. */
export interface Tuning {
  /** How long joins with no time bound, and deduplication, remember a row. Default: for ever. */
  readonly stateTtlMs?: number;
  readonly asyncCalls: AsyncCalls;
}

/** Views that read other views twice can stand for a plan of any size. */
const MOST_NODES = 2000;

/** The ids taken in each job, which may have more than one Lowering. */
const UIDS = new WeakMap<Job, Set<string>>();

/** Adds plans to one job. Equal aggregates and joins run once, and each table is read once. */
export class Lowering {
  private readonly flows = new Map<number, Flow[]>();
  private readonly scans = new Map<Scan, () => Flow>();
  /** The columns that are read, by the identity of their node. */
  private readonly needs = new Map<number, Set<number>>();
  private readonly identities = new Map<Node | string, number>();
  private lowered = 0;

  constructor(
    readonly job: Job,
    readonly tuning: Tuning,
  ) {}

  /** A flow that has at least these columns of the node. */
  flow(node: Node, columns: readonly number[]): Flow {
    const needed = distinct(columns);
    const identity = this.identityOf(node);
    const needs = this.needs.get(identity) ?? new Set();
    this.needs.set(identity, needs);
    for (const index of needed) needs.add(index);
    if (node.kind === "scan") return this.scan(node, needs);
    const made = this.flows.get(identity) ?? [];
    this.flows.set(identity, made);
    const fitting = made.find((flow) => needed.every((index) => flow.columns[index]));
    if (fitting) return fitting;
    if (++this.lowered > MOST_NODES) throw new Mistake("this query is too large to run as one job; split it up");
    const updating = whyUpdating(node);
    if (updating) refuse("at" in node ? node.at : undefined, updating);
    const flow = this.lower(node, needed);
    // Filtering a table's records again costs less than copying them for a second reader.
    if (flow.cells !== undefined || node.kind === "aggregate" || node.kind === "join") made.push(flow);
    return flow;
  }

  /**
   * Names a step that has state, and pins its id to what that state means. So state survives new filters and
   * new statements, and is never restored into a step that would misread it.
   */
  keep<S extends StepSettings>(step: S, node: Node, stored: readonly (readonly number[])[]): S {
    const text = describe(node, []);
    const layout = stored.map((indexes, side) => {
      const { columns } = inputsOf(node)[side];
      return indexes.map(
        (i) => `${node.kind === "aggregate" ? "" : i} ${columns[i].name} ${typeName(columns[i].type)}`,
      );
    });
    return this.pin(step.name(text.split(":")[0]), node.kind, JSON.stringify([text, layout, tablesBelow(node)]));
  }

  /** Gives a step the id under which its state is saved. How that is derived is part of the stored format. */
  pin<S extends StepSettings>(step: S, kind: string, meaning: string): S {
    const stem = `sql-${kind}-${createHash("sha256").update(meaning).digest("hex").slice(0, 10)}`;
    const uids = UIDS.get(this.job) ?? new Set();
    UIDS.set(this.job, uids);
    let uid = stem;
    for (let ordinal = 2; uids.has(uid); ordinal++) uid = `${stem}-${ordinal}`;
    uids.add(uid);
    return step.uid(uid);
  }

  /** The plan below a node that has been lowered, one line for each node. What is in `shown` is not repeated. */
  explain(node: Node, shown: Set<number>, depth = 1): string[] {
    const identity = this.identityOf(node);
    const needed = distinct([...this.needs.get(identity)!]);
    if (depth > 1 && node.kind === "project" && needed.every((index) => passesOn(node, index)))
      return this.explain(node.input, shown, depth);
    const line = "  ".repeat(depth) + describe(node, needed);
    if (shown.has(identity)) return [`${line} (shared)`];
    shown.add(identity);
    return [line, ...inputsOf(node).flatMap((input) => this.explain(input, shown, depth + 1))];
  }

  private scan(node: Scan, needs: ReadonlySet<number>): Flow {
    if (!this.scans.has(node)) {
      const { stream, columns } = node.open(this.job, needs, (source) => this.pin(source, "source", node.label));
      const nextReader = shared(stream);
      this.scans.set(node, () => ({ stream: nextReader(), columns }));
    }
    return this.scans.get(node)!();
  }

  private lower(node: Exclude<Node, Scan>, needed: readonly number[]): Flow {
    switch (node.kind) {
      case "values":
        return lowerValues(this, node, needed);
      case "project":
        return lowerProject(this, node, needed);
      case "filter":
        return lowerFilter(this, node, needed);
      case "unnest":
        return lowerUnnest(this, node, needed);
      case "union":
        return lowerUnion(this, node, needed);
      case "retime":
        return lowerRetime(this, node, needed);
      case "window":
        return lowerWindow(this, node, needed);
      case "aggregate":
        return lowerAggregation(this, node);
      case "rank":
        return lowerRank(this, node, needed);
      case "join":
        return lowerJoin(this, node, needed);
    }
  }

  /** Equal for nodes that give the same rows, whatever their columns are called. */
  private identityOf(node: Node): number {
    const known = this.identities.get(node);
    if (known !== undefined) return known;
    const spell = (key: string, value: unknown): unknown => {
      if (key === "columns" || key === "at" || key === "aggregator") return undefined;
      if (key === "input" || key === "inputs") return inputsOf(node).map((input) => this.identityOf(input));
      if (key === "window") return (value as { name: string } | undefined)?.name;
      return key !== "" && typeof value === "object" && value !== null && "kind" in value
        ? signatureOf(value as Expression)
        : value;
    };
    const meaning = node.kind === "scan" ? node : JSON.stringify(node, spell);
    const identity = this.identities.get(meaning) ?? this.identities.size;
    this.identities.set(meaning, identity).set(node, identity);
    return identity;
  }
}

function passesOn({ expressions, columns, input }: Project, index: number): boolean {
  const value = expressions[index];
  return value.kind === "column" && input.columns[value.index].name === columns[index].name;
}

function tablesBelow(node: Node): string[] {
  const nodes = new Set([node]);
  for (const next of nodes) for (const input of inputsOf(next)) nodes.add(input);
  return [...nodes].flatMap((below) => (below.kind === "scan" ? below.label : [])).sort();
}
