import { type HistoryPoint, hasEnded, type JobStatus } from "#runtime/protocol/status";
import { usePoll } from "../api.js";
import { ago, compact, count, lasting, size, span } from "../figures.js";
import { jobPath } from "../links.js";
import type { Server } from "../main.js";
import { Empty, Live, Panel, Tile } from "../parts/frame.js";
import { StatePill } from "../parts/marks.js";
import { Actions } from "./actions.js";
import { Charts } from "./charts.js";
import { Diagnosis } from "./diagnosis.js";
import { Graph } from "./graph.js";
import { Checkpoints, Errors } from "./past.js";
import { Steps } from "./steps.js";

/** Windows emit in bursts, so a rate is the mean of this many seconds. */
const RATE_POINTS = 10;

export function JobPage({ name, server }: { name: string; server: Server | undefined }) {
  const polled = usePoll<JobStatus>(jobPath(name));
  const history = usePoll<HistoryPoint[]>(jobPath(name, "/history")).value ?? [];
  const now = server?.now ?? Date.now();
  if (polled.error?.status === 404) {
    return (
      <Empty title="No such job">
        This cluster has no job named <code>{name}</code>. <a href="#/">See those it has.</a>
      </Empty>
    );
  }
  return (
    <Live polled={polled}>
      {(job) => (
        <>
          <div class="heading">
            <div>
              <h1>
                {job.name} <StatePill job={job} />
              </h1>
              <p class="muted">
                Parallelism {job.parallelism} on {count(job.workers.length, "worker")} · attempt {job.attempt} ·{" "}
                {hasEnded(job) ? "ran for" : "up for"} {lasting(job, now)}
              </p>
            </div>
            <Actions job={job} savepoints={server?.savepoints === true} done={polled.refresh} />
          </div>
          <Diagnosis job={job} />
          <Totals job={job} recent={job.state === "running" ? history.slice(-RATE_POINTS) : []} now={now} />
          <Panel title="Graph" aside="Steps in one stage run together. Tags show each subtask and its worker.">
            <Graph job={job} />
          </Panel>
          <Charts history={history} />
          <Panel title="Steps">
            <Steps job={job} />
          </Panel>
          <div class="halves">
            <Checkpoints job={job} now={now} />
            <Errors job={job} now={now} />
          </div>
        </>
      )}
    </Live>
  );
}

function Totals({ job, recent, now }: { job: JobStatus; recent: readonly HistoryPoint[]; now: number }) {
  const { read, written, late, bad } = job.records;
  const checkpoint = job.checkpoints.at(-1);
  const rate = (field: "readRate" | "writtenRate"): string =>
    recent.length === 0
      ? "records"
      : `${count(recent.reduce((sum, point) => sum + point[field], 0) / recent.length)} a second`;
  return (
    <div class="tiles">
      <Tile label="Read" value={compact(read)}>
        {rate("readRate")}
      </Tile>
      <Tile label="Written" value={compact(written)}>
        {rate("writtenRate")}
      </Tile>
      <Tile label="Late or bad" value={compact(late + bad)}>
        {count(late)} late, {count(bad)} bad
      </Tile>
      <Tile label="State" value={checkpoint ? size(checkpoint.bytes) : "–"}>
        {count(job.steps.reduce((sum, step) => sum + step.stateEntries, 0))} entries
      </Tile>
      <Tile label="Checkpoint" value={checkpoint ? `#${checkpoint.id}` : "–"}>
        {checkpoint ? `${ago(checkpoint.completedAt, now)}, in ${span(checkpoint.durationMs)}` : "none yet"}
      </Tile>
    </div>
  );
}
