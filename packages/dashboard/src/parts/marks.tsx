// Small signs for a state, a share and a worker.
import type { JobStatus } from "#runtime/protocol/status";
import { percent, workerName } from "../figures.js";

export function StatePill({ job: { state, halting } }: { job: JobStatus }) {
  const shown = halting && state === "running" ? "halting" : state;
  return <span class={`pill ${shown}`}>{shown}</span>;
}

export function Share({ value, kind }: { value: number; kind: "busy" | "blocked" }) {
  return (
    <span class={`share ${kind}`}>
      <span class="track">
        <span style={{ width: percent(Math.min(1, value)) }} />
      </span>
      {percent(value)}
    </span>
  );
}

/** `among` gives it a colour that its neighbours do not have. */
export function WorkerTag({ id, among, subtask }: { id: string; among: readonly string[]; subtask?: number }) {
  const hue = 200 + 137.5 * among.toSorted().indexOf(id);
  const title = subtask === undefined ? `Worker ${id}` : `Subtask ${subtask} runs on worker ${id}`;
  return (
    <span class="worker" title={title} style={{ "--hue": String(hue) }}>
      {subtask !== undefined && <b>{subtask}</b>}
      {workerName(id)}
    </span>
  );
}
