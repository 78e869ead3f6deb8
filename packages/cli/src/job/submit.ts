import { v7 as uuid } from "uuid";
import { hasEnded } from "#runtime/cluster";
import { withClient } from "../commands/client.js";
import type { SubmitFlags } from "../commands/job.js";
import { count } from "../terminal/figures.js";
import { Progress } from "../terminal/progress.js";
import { emitJson, note } from "../terminal/streams.js";
import type { Invocation } from "./invocation.js";
import { checkedJob } from "./settings.js";

export function submit(invocation: Invocation<SubmitFlags>): Promise<void> {
  const { flags, bundle } = invocation;
  return withClient(flags, async (client) => {
    const job = await checkedJob(invocation);
    const result = await client.submit(job, bundle, uuid());
    if (result === "finished before") note(`${job.name} has finished already; to run it again, add --fresh`);
    else note(`${job.name} ${result === "resumed" ? "resumes from its last checkpoint" : "is submitted"}`);

    let status = await client.call("status", job.name);
    if (flags.wait && result !== "finished before") {
      const progress = new Progress();
      status = await client.until(job.name, (now) => {
        progress.show(now);
        return hasEnded(now);
      });
      progress.close(status, `on ${count(status.workers.length, "worker")}`, false);
    }
    if (flags.json) await emitJson(status);
  });
}
