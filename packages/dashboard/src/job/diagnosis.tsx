import type { Finding, JobStatus } from "#runtime/protocol/status";

export const FINDING_TITLES: Record<Finding["kind"], string> = {
  failure: "Failure",
  "no-workers": "No workers",
  "slow-checkpoint": "Slow checkpoint",
  "stalled-split": "Stalled split",
  "no-input": "No input",
  bottleneck: "Bottleneck",
  "hot-key": "Hot key",
  "growing-state": "Growing state",
  "late-records": "Late records",
  "bad-records": "Bad records",
};

export function Diagnosis({ job }: { job: JobStatus }) {
  const { diagnosis, eventTime } = job;
  // With no measurements, as when it has ended or its metrics are off, "nothing found" would say too much.
  if (diagnosis.length === 0 && job.steps.every(({ subtasks }) => subtasks.length === 0)) return null;
  return (
    <section class="diagnosis" aria-label="Diagnosis">
      {diagnosis.map(({ kind, step, message, advice, examples = [] }) => (
        <article key={`${kind} ${step}`} class={`finding ${kind === "failure" ? "grave" : ""}`}>
          <h2>{FINDING_TITLES[kind]}</h2>
          <div>
            {/* A stack trace is under Errors. */}
            <p>{kind === "failure" ? message.split("\n")[0] : message}</p>
            {examples.length > 0 && <pre>{examples.join("\n")}</pre>}
            <p class="muted">{advice}</p>
          </div>
        </article>
      ))}
      {(diagnosis.length === 0 || eventTime) && (
        <article class={`finding ${diagnosis.length === 0 ? "well" : "plain"}`}>
          <h2>{diagnosis.length === 0 ? "Nothing found" : "Event time"}</h2>
          <p>{eventTime ?? "There is no sign of a stalled input, a bottleneck, a hot key or lost records."}</p>
        </article>
      )}
    </section>
  );
}
