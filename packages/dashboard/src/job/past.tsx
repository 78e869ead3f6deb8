// What has happened to a job, newest first.
import type { JobStatus } from "#runtime/protocol/status";
import { ago, moment, size, span } from "../figures.js";
import { Empty, Panel, Table } from "../parts/frame.js";

interface Props {
  readonly job: JobStatus;
  readonly now: number;
}

const CHECKPOINTS_SHOWN = 8;

export function Checkpoints({ job: { checkpoints }, now }: Props) {
  return (
    <Panel title="Checkpoints">
      {checkpoints.length === 0 ? (
        <Empty title="No checkpoint yet">Exactly-once output appears when the first one completes.</Empty>
      ) : (
        <Table headings={["Number", "Completed", ">Took", ">Pause", ">Size", ">Written"]}>
          {checkpoints
            .slice(-CHECKPOINTS_SHOWN)
            .reverse()
            .map(({ id, completedAt, durationMs, pauseMs, bytes, writtenBytes }) => (
              <tr key={id}>
                <td>#{id}</td>
                <td title={moment(completedAt)}>{ago(completedAt, now)}</td>
                <td class="number">{span(durationMs)}</td>
                <td class="number">{span(pauseMs)}</td>
                <td class="number">{size(bytes)}</td>
                <td class="number">{size(writtenBytes)}</td>
              </tr>
            ))}
        </Table>
      )}
    </Panel>
  );
}

export function Errors({ job: { failures, error, attempt, endedAt }, now }: Props) {
  const all = [...failures, ...(error === undefined ? [] : [{ at: endedAt ?? now, attempt, message: error }])];
  return (
    <Panel title="Errors">
      {all.length === 0 && <Empty title="No errors">No attempt of this job has failed.</Empty>}
      {all.reverse().map(({ at, attempt, message }) => (
        <div class="error" key={`${attempt} ${at}`}>
          <b>Attempt {attempt}</b>{" "}
          <span class="muted" title={moment(at)}>
            {ago(at, now)}
          </span>
          <pre>{message}</pre>
        </div>
      ))}
    </Panel>
  );
}
