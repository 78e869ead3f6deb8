import type { Key } from "../key/key.js";
import type { Operator, OperatorContext } from "../operator/operator.js";
import type { Sink } from "../sink/sink.js";
import type { Source, SourceSettings } from "../source/source.js";

/** A job as the runtime takes it. Every node comes after the nodes it reads from. */
export interface JobGraph {
  readonly nodes: readonly GraphNode[];
}

export type GraphNode = SourceNode | OperatorNode | SinkNode;

interface NodeBase {
  /** Unique in the job. Saved state finds its node by this. */
  readonly id: string;
  /** What people see in errors and in `status`. */
  readonly name: string;
  /** Default: that of its input if it has just one, by a forward edge; otherwise the job's. */
  readonly parallelism?: number;
}

export interface SourceNode extends NodeBase {
  readonly kind: "source";
  readonly source: Source<unknown>;
  readonly settings: SourceSettings;
}

export interface OperatorNode extends NodeBase {
  readonly kind: "operator";
  readonly inputs: readonly Edge[];
  /** Describes what the operator stores, such as "tumbling 1h sum". State is restored only into the same layout. Absent if stateless. */
  readonly stateLayout?: string;
  create(context: OperatorContext): Operator;
}

export interface SinkNode extends NodeBase {
  readonly kind: "sink";
  readonly inputs: readonly Edge[];
  readonly sink: Sink<unknown>;
}

/** Several edges into the same `input` make a union. */
export interface Edge {
  /** The id of the node that sends. */
  readonly from: string;
  /** Which of its outputs: 0, or a side output. */
  readonly output: number;
  /** Which input of the receiver: 0, or 1 for the second of two. */
  readonly input: number;
  readonly routing: Routing;
}

/** Which subtask of the receiver gets a record. */
export type Routing =
  /** The one with the sender's number; as "rebalance" if the two differ in parallelism. */
  | { readonly kind: "forward" }
  /** Each in turn. */
  | { readonly kind: "rebalance" }
  /** All of them. */
  | { readonly kind: "broadcast" }
  /** The owner of the key's group. This is what gives the receiver keyed state. */
  | { readonly kind: "key"; keyOf(value: unknown): Key };
