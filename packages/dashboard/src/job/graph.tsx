import type { JobStatus } from "#runtime/protocol/status";
import { count } from "../figures.js";
import { Share, WorkerTag } from "../parts/marks.js";
import { layOut, MOST_TAGS, SIZES, type Stage } from "./layout.js";

const px = (length: number): string => `${length}px`;

export function Graph({ job }: { job: JobStatus }) {
  const { stages, edges, width, height } = layOut(job.steps);
  return (
    <div class="scroll canvas">
      <div class="graph" style={{ width: px(width), height: px(height) }}>
        <svg width={width} height={height} aria-hidden="true">
          {edges.map(({ path }, index) => (
            <path key={index} d={path} />
          ))}
        </svg>
        {edges.map(({ routing, x, y }, index) => (
          <span key={index} class="routing" style={{ left: px(x), top: px(y) }}>
            {routing === "key" ? "by key" : routing}
          </span>
        ))}
        {stages.map((stage) => (
          <StageCard key={stage.task} stage={stage} job={job} />
        ))}
      </div>
    </div>
  );
}

function StageCard({ stage: { task, steps, x, y, height }, job }: { stage: Stage; job: JobStatus }) {
  const [{ parallelism, subtasks }] = steps;
  const shown = subtasks.length > MOST_TAGS ? subtasks.slice(0, MOST_TAGS - 1) : subtasks;
  return (
    <div class="stage" style={{ left: px(x), top: px(y), width: px(SIZES.width), height: px(height) }}>
      <header style={{ height: px(SIZES.heading) }}>
        <b>Stage {task + 1}</b>
        <span class="muted">{count(parallelism, "subtask")}</span>
      </header>
      {steps.map(({ id, name, kind, busy }) => (
        <div
          key={id}
          class={`step ${kind} ${job.diagnosis.some(({ step }) => step === id) ? "suspect" : ""}`}
          style={{ height: px(SIZES.step) }}
          title={`${name}: a ${kind === "operator" ? "step" : kind}, and the share of time that it is busy`}
        >
          <span class="label">{name}</span>
          <Share value={busy} kind="busy" />
        </div>
      ))}
      <footer>
        {shown.map(({ subtask, worker }) => (
          <WorkerTag key={subtask} id={worker} among={job.workers} subtask={subtask} />
        ))}
        {shown.length < subtasks.length && <span class="muted">{subtasks.length - shown.length} more</span>}
      </footer>
    </div>
  );
}
