import { createHash } from "node:crypto";
import type { Edge, GraphNode, JobGraph, Routing } from "./graph.js";

/** A job's graph without its code: what the manager, which never runs users' code, needs to know. */
export type Topology = readonly Step[];

export interface Step {
  readonly id: string;
  readonly name: string;
  readonly kind: GraphNode["kind"];
  readonly parallelism?: number;
  /** What the step stores; absent if it stores nothing. */
  readonly layout?: string;
  readonly inputs: readonly (Omit<Edge, "routing"> & { readonly routing: Routing["kind"] })[];
}

export function topologyOf(graph: JobGraph): Topology {
  return graph.nodes.map((node): Step => {
    const { id, name, kind } = node;
    if (node.kind === "source") {
      const parallelism = node.source.parallelism ?? node.parallelism;
      return { id, name, kind, parallelism, layout: `source ${node.source.name}`, inputs: [] };
    }
    const layout = node.kind === "sink" ? `sink ${node.sink.name}` : node.stateLayout;
    const inputs = node.inputs.map(({ from, output, input, routing }) => ({
      from,
      output,
      input,
      routing: routing.kind,
    }));
    const parallelism = (node.kind === "sink" ? node.sink.parallelism : undefined) ?? node.parallelism;
    return { id, name, kind, parallelism, layout, inputs };
  });
}

/** Equal for two processes only if they built the same graph. */
export function fingerprintOf(topology: Topology): string {
  return createHash("sha256").update(JSON.stringify(topology)).digest("hex");
}
