import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { startNats } from "../support/cluster.js";
import { launch, scratch, signal } from "../support/processes.js";
import { startRelay } from "../support/relay.js";
import { freePort } from "../support/server-process.js";
import { Stage } from "./stage.js";

test("kill -9 of NATS, and a restart on its data", async () => {
  const settings = { port: await freePort(), storeDirectory: scratch(), token: "secret" };
  const server = await startNats(settings);
  const stage = await Stage.start({ url: server.url });
  await stage.hold("commit");
  signal(server.pid, "SIGKILL");
  await server.exited;
  stage.release("commit");
  stage.feed();
  await startNats(settings);
  await stage.progress();
  await stage.finish();
});

test("a worker's connection drops with frames in it", async () => {
  const server = await startNats({ token: "secret" });
  const relay = await startRelay(server.port);
  onTestFinished(() => relay.close());
  const stage = await Stage.start({ url: server.url, workers: 1 });
  launch(["worker", "--nats", `nats://secret@127.0.0.1:${relay.port}`]);
  await stage.cluster.until(
    "totals",
    "both workers run it",
    (job) => job.workers.length === 2 && job.state === "running",
  );
  const { attempt } = await stage.status();
  stage.feed();
  await relay.holdAfter(20_000);
  relay.cut();
  expect((await stage.finish()).attempt).toBeGreaterThan(attempt);
});

test("the loss of one node of three, the one that leads the job records' stream", async () => {
  const folder = scratch();
  const routes = [await freePort(), await freePort(), await freePort()];
  const urls = routes.map((port) => `"nats://127.0.0.1:${port}"`).join(",");
  const nodes = await Promise.all(
    routes.map((port, index) => {
      const config = `server_name: node${index}\ncluster { name: test, listen: "127.0.0.1:${port}", routes: [${urls}] }`;
      return startNats({ token: "secret", storeDirectory: join(folder, `${index}`), config });
    }),
  );
  const stage = await Stage.start({ url: nodes.map(({ url }) => url).join(",") });
  const answer = await stage.cluster.ports.transport.request(
    "$JS.API.STREAM.INFO.KV_millrace",
    new Uint8Array(0),
    60_000,
  );
  const { config, cluster } = JSON.parse(Buffer.from(answer).toString());
  expect(config.num_replicas).toBe(3);
  stage.feed();
  signal(nodes[Number(cluster.leader.at(-1))].pid, "SIGKILL");
  await stage.progress();
  await stage.finish();
});
