// Says in plain words what is wrong with a job. Workers measure (meter, key-sampler, examples, readings), the
// manager's Monitor remembers, and each rule is a function of that evidence. docs/monitoring.md lists the rules.
import { count, moment, span } from "../figures.js";
import { type Finding, hasEnded } from "../protocol/status.js";
import { bottleneckFindings } from "./bottleneck.js";
import { eventTimeFindings } from "./event-time.js";
import { type Evidence, named } from "./evidence.js";
import { growingStateFindings } from "./growing-state.js";
import { hotKeyFindings } from "./hot-key.js";

/** How long a restart stays news once the job runs again. */
const FAILURE_NEWS_MS = 300_000;
const SLOW_CHECKPOINT_MS = 10_000;

const WHILE_RUNNING = [eventTimeFindings, bottleneckFindings, slowCheckpoint, hotKeyFindings, growingStateFindings];

export function diagnose(evidence: Evidence): Finding[] {
  const running = evidence.job.state === "running";
  return [lastFailure, noWorkers, ...(running ? WHILE_RUNNING : []), lostRecords].flatMap((rule) => rule(evidence));
}

function lastFailure({ job, now }: Evidence): Finding[] {
  if (job.error !== undefined) {
    const advice = "Mend the cause and submit it again; it resumes from its last checkpoint.";
    return [{ kind: "failure", message: `The job failed: ${job.error}`, advice }];
  }
  const last = job.failures.at(-1);
  if (!last || hasEnded(job) || (job.state === "running" && now - last.at > FAILURE_NEWS_MS)) return [];
  const recovered = (job.checkpoints.at(-1)?.completedAt ?? 0) > last.at;
  return [
    {
      kind: "failure",
      message: `Attempt ${last.attempt} failed at ${moment(last.at)}: ${last.message}`,
      advice: recovered
        ? "The job has restarted, and has completed a checkpoint since."
        : "The job restarts from its last checkpoint, and has not completed another yet.",
    },
  ];
}

function noWorkers({ job, staffed }: Evidence): Finding[] {
  if (job.state !== "waiting" || staffed) return [];
  const advice = 'Start one with "millrace worker".';
  return [{ kind: "no-workers", message: "There is no worker to run the job.", advice }];
}

const STAGES = {
  saving: [
    "for the workers to save it",
    "A step is slow or stuck, so the barrier has not passed it, or its state is large.",
  ],
  storing: ["for JetStream to store it", "Check the NATS servers and their disks."],
  committing: ["for a sink to commit it", 'Check the system that the sink writes to; "millrace logs" may say more.'],
} as const;

function slowCheckpoint({ pending }: Evidence): Finding[] {
  if (!pending || pending.forMs < SLOW_CHECKPOINT_MS) return [];
  const [what, advice] = STAGES[pending.stage];
  const message = `Checkpoint ${pending.id} has waited ${span(pending.forMs)} ${what}. Exactly-once output appears only when it completes.`;
  return [{ kind: "slow-checkpoint", message, advice }];
}

function lostRecords({ job, monitor }: Evidence): Finding[] {
  return job.steps.flatMap((step): Finding[] => {
    const { late, bad } = step.counters;
    const about = { step: step.id, examples: monitor.examplesOf(step.id) };
    if (step.kind === "source" && bad > 0) {
      const message = `The ${named(step)} set ${count(bad, "bad record")} aside.`;
      return [{ kind: "bad-records", ...about, message, advice: "Mend the input, or keep them with badRecords()." }];
    }
    if (!(late > 0)) return [];
    const message = `${count(late, "record")} came too late for ${named(step)}.`;
    const advice = "Raise the source's outOfOrder, give the window an allowedLateness, or keep them with late().";
    return [{ kind: "late-records", ...about, message, advice }];
  });
}
