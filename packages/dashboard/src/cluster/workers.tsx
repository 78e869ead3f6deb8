import type { WorkerStatus } from "#runtime/protocol/status";
import { count, size } from "../figures.js";
import { jobLink } from "../links.js";
import { Empty, Table } from "../parts/frame.js";
import { WorkerTag } from "../parts/marks.js";

export function Workers({ workers }: { workers: readonly WorkerStatus[] }) {
  if (workers.length === 0) {
    return (
      <Empty title="No workers">
        Jobs wait until there is one. Start it with <code>millrace worker</code>
      </Empty>
    );
  }
  const ids = workers.map(({ id }) => id);
  return (
    <Table headings={["Worker", "Host", ">Process", ">Memory", "Runs"]}>
      {workers.map(({ id, host, pid, memoryBytes, leaving, jobs }) => (
        <tr key={id}>
          <td>
            <WorkerTag id={id} among={ids} /> {leaving && <span class="pill halting">leaving</span>}
          </td>
          <td>{host}</td>
          <td class="number">{pid}</td>
          <td class="number">{size(memoryBytes)}</td>
          <td class="name">
            {jobs.length === 0 && <span class="muted">Nothing</span>}
            {jobs.map(({ name, subtasks }) => (
              <span class="runs" key={name}>
                <a href={jobLink(name)}>{name}</a> <span class="muted">{count(subtasks, "subtask")}</span>
              </span>
            ))}
          </td>
        </tr>
      ))}
    </Table>
  );
}
