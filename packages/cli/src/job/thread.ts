// What a worker runs in the thread that it starts for each job.
import { workerData } from "node:worker_threads";
import { connectNats } from "#runtime/ports/nats/connect";
import { InlineHost } from "#runtime/worker/host";
import { serveThread } from "#runtime/worker/thread-host";
import { loadJob } from "./load.js";

serveThread(async () => new InlineHost(await connectNats(workerData, { name: "millrace job" }), loadJob));
