import { MAX_PAYLOAD_BYTES } from "../ports/transport.js";
import type { CommandAnswer, CommandRequest } from "../protocol/commands.js";
import type { JobStatus } from "../protocol/status.js";
import { packValue } from "../value/pack.js";

/** Ever shorter forms of a status. */
const CUTS: ((job: JobStatus) => JobStatus)[] = [
  (job) => ({ ...job, steps: job.steps.map((step) => ({ ...step, subtasks: [] })) }),
  (job) => ({ ...job, checkpoints: job.checkpoints.slice(-1), failures: job.failures.slice(-1) }),
  (job) => ({ ...job, steps: [] }),
];

/** An answer that fits in one message. Statuses lose their detail until they do. */
export function fitted({ command }: CommandRequest, answer: CommandAnswer): CommandAnswer {
  for (let cuts = 0; packValue(answer).length > MAX_PAYLOAD_BYTES; cuts++) {
    const cut = command === "jobs" || command === "status" ? CUTS.at(cuts) : undefined;
    if (!cut || answer.kind !== "done") return { kind: "refused", message: "the answer is too large to send" };
    const result = answer.result as JobStatus | JobStatus[];
    answer = { kind: "done", result: Array.isArray(result) ? result.map(cut) : cut(result) };
  }
  return answer;
}
