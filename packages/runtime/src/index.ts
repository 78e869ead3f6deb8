// What operators and connectors are built from. The cluster's parts are in cluster.ts.
export { describeLate } from "./diagnosis/examples.js";
export { type Duration, formatDuration, toMillis } from "./duration.js";
export { FatalError, messageOf, UsageError } from "./errors.js";
export type { JobDefinition, OptionSpec, OptionValues } from "./graph/definition.js";
export type { Edge, GraphNode, JobGraph, OperatorNode, Routing, SinkNode, SourceNode } from "./graph/graph.js";
export { copyKey, type Key, type KeyId, type KeyPart, keyId, keyOfId } from "./key/key.js";
export { hashKey, keyGroupOf, ownerOf } from "./key/key-group.js";
export { KeyMap } from "./key/key-map.js";
export { type Batch, BatchBuilder, END_OF_TIME, NO_TIME, START_OF_TIME } from "./operator/batch.js";
export type { Counter, JobInfo, Operator, OperatorContext, Output, SubtaskContext } from "./operator/operator.js";
export type { Cancel, Clock } from "./ports/clock.js";
export type { CommitId, Sink, SinkContext, SinkWriter } from "./sink/sink.js";
export {
  BAD_RECORDS_OUTPUT,
  type BadRecord,
  type Chunk,
  type Source,
  type SourceSettings,
  type Split,
  type SplitReader,
  type Unreadable,
} from "./source/source.js";
export type { Cell, KeyedState, Pane, Panes, Table, Timers } from "./state/keyed-state.js";
export { MinHeap } from "./state/min-heap.js";
export { Copier } from "./value/copy.js";
export { packValue, unpackValue } from "./value/pack.js";
export { registerClass } from "./value/storable.js";
