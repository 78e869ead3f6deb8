// Loaded into every thread of a run through NODE_OPTIONS, which does not take --cpu-prof in Node 20. A job runs in a
// worker thread of each worker process, so main threads are left alone.
const { writeFileSync } = require("node:fs");
const { Session } = require("node:inspector");
const { join } = require("node:path");
const { isMainThread, threadId } = require("node:worker_threads");

if (!isMainThread) {
  const session = new Session();
  session.connect();
  session.post("Profiler.enable");
  session.post("Profiler.start");
  process.on("exit", () => {
    const endedAt = Date.now();
    // A session with one's own thread answers before `post` returns.
    session.post("Profiler.stop", (error, result) => {
      if (error) throw error;
      const file = join(process.env.BENCH_PROFILE_FOLDER, `worker-${process.pid}-${threadId}.cpuprofile`);
      writeFileSync(file, JSON.stringify({ ...result.profile, endedAt }));
    });
  });
}
