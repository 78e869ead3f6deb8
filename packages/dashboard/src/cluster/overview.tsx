import { hasEnded, type JobStatus, type WorkerStatus } from "#runtime/protocol/status";
import { usePoll } from "../api.js";
import { ago, compact, count, lasting, size } from "../figures.js";
import { FINDING_TITLES } from "../job/diagnosis.js";
import { jobLink } from "../links.js";
import type { Server } from "../main.js";
import { Empty, Live, Panel, Table, Tile } from "../parts/frame.js";
import { StatePill } from "../parts/marks.js";
import { Workers } from "./workers.js";

export function Overview({ server }: { server: Server | undefined }) {
  const polled = usePoll<JobStatus[]>("api/jobs");
  const workers = usePoll<WorkerStatus[]>("api/workers").value;
  const memory = workers?.reduce((sum, worker) => sum + worker.memoryBytes, 0);
  return (
    <Live polled={polled}>
      {(jobs) => (
        <>
          <h1>Cluster</h1>
          <div class="tiles">
            <Tile label="Running" value={count(jobs.filter(({ state }) => state === "running").length)}>
              of {count(jobs.length, "job")}
            </Tile>
            <Tile label="Need attention" value={count(jobs.filter(({ diagnosis }) => diagnosis.length > 0).length)}>
              with a finding
            </Tile>
            <Tile label="Workers" value={workers ? count(workers.length) : "–"}>
              {memory ? `using ${size(memory)}` : ""}
            </Tile>
            <Tile label="Records read" value={compact(jobs.reduce((sum, job) => sum + job.records.read, 0))}>
              by all jobs
            </Tile>
          </div>
          <Panel title="Jobs">
            <Jobs jobs={jobs} now={server?.now ?? Date.now()} />
          </Panel>
          <Panel title="Workers">{workers && <Workers workers={workers} />}</Panel>
        </>
      )}
    </Live>
  );
}

function Jobs({ jobs, now }: { jobs: readonly JobStatus[]; now: number }) {
  if (jobs.length === 0) {
    return (
      <Empty title="No jobs yet">
        Try <code>millrace submit hourly-tips --endless --rate 1000</code>
      </Empty>
    );
  }
  const ordered = jobs.toSorted((a, b) => +hasEnded(a) - +hasEnded(b) || b.submittedAt - a.submittedAt);
  return (
    <Table headings={["Name", "State", "Diagnosis", ">Parallelism", ">Read", ">Written", "Checkpoint", "Duration"]}>
      {ordered.map((job) => (
        <tr key={job.name}>
          <td class="name">
            <a href={jobLink(job.name)}>{job.name}</a>
          </td>
          <td>
            <StatePill job={job} />
          </td>
          <td class={job.diagnosis.length > 0 ? "warning" : "muted"}>
            {[...new Set(job.diagnosis.map(({ kind }) => FINDING_TITLES[kind]))].join(", ") || "Nothing found"}
          </td>
          <td class="number">{job.parallelism}</td>
          <td class="number">{count(job.records.read)}</td>
          <td class="number">{count(job.records.written)}</td>
          <td>{job.checkpoints.length > 0 ? ago(job.checkpoints.at(-1)!.completedAt, now) : "–"}</td>
          <td>{lasting(job, now)}</td>
        </tr>
      ))}
    </Table>
  );
}
