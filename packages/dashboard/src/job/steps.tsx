import { useState } from "preact/hooks";
import type { JobStatus, Load, StepCounts, StepStatus } from "#runtime/protocol/status";
import { count, watermarkText } from "../figures.js";
import { Table } from "../parts/frame.js";
import { Share, WorkerTag } from "../parts/marks.js";

export function Steps({ job }: { job: JobStatus }) {
  return (
    <Table headings={["Step", ">In", ">Out", ">State", "Busy", "Blocked", "Watermark", "Counters"]}>
      {job.steps.map((step) => (
        <StepRows key={step.id} step={step} workers={job.workers} />
      ))}
    </Table>
  );
}

function StepRows({ step, workers }: { step: StepStatus; workers: readonly string[] }) {
  const [open, setOpen] = useState(false);
  return (
    <>
      <tr>
        <td class="name">
          <button type="button" class="fold" aria-expanded={open} onClick={() => setOpen(!open)}>
            {step.name}
          </button>{" "}
          <span class="muted">×{step.parallelism}</span>
        </td>
        <Cells of={step} kind={step.kind} />
      </tr>
      {open &&
        step.subtasks.map((subtask) => (
          <tr key={subtask.subtask} class="subtask">
            <td>
              <WorkerTag id={subtask.worker} among={workers} subtask={subtask.subtask} />
            </td>
            <Cells of={subtask} kind={step.kind} />
          </tr>
        ))}
    </>
  );
}

function Cells({ of, kind }: { of: StepCounts & Load; kind: StepStatus["kind"] }) {
  const counters = Object.entries(of.counters).filter(([, value]) => value !== 0);
  return (
    <>
      <td class="number">{kind === "source" ? "–" : count(of.recordsIn)}</td>
      <td class="number">{kind === "sink" ? "–" : count(of.recordsOut)}</td>
      <td class="number">{count(of.stateEntries)}</td>
      <td>
        <Share value={of.busy} kind="busy" />
      </td>
      <td>
        <Share value={of.backPressure} kind="blocked" />
      </td>
      <td>{watermarkText(of.watermark)}</td>
      <td class="name">{counters.map(([name, value]) => `${name} ${count(value)}`).join(", ")}</td>
    </>
  );
}
