import { expect, test } from "vitest";
import type { TestCluster } from "../support/cluster.js";
import { until } from "../support/processes.js";
import { Stage } from "./stage.js";

function leaderOf(cluster: TestCluster) {
  const leads = (log: string): boolean => log.lastIndexOf("this manager leads") > log.lastIndexOf("no longer leads");
  return until("a manager leads", () => cluster.managers.find(({ running, stderr }) => running && leads(stderr)));
}

test("kill -9 of the manager: with a standby, and in mid-commit with none", async () => {
  const stage = await Stage.start({ managers: 2 });
  const { cluster } = stage;
  stage.feed();
  const first = await leaderOf(cluster);
  first.kill();
  await first.ended;
  await stage.restartedAfter(1);
  await stage.progress();

  await stage.hold("commit");
  const second = await leaderOf(cluster);
  second.kill();
  await second.ended;
  stage.release("commit");
  cluster.addManager();
  expect((await stage.finish()).attempt).toBeGreaterThanOrEqual(3);
});

test("a leader stopped in mid-checkpoint past the timeout steps down when it goes on", async () => {
  const stage = await Stage.start({ managers: 2, managerFlags: ["--lease-timeout", "2s"] });
  await stage.hold("save");
  const leader = await leaderOf(stage.cluster);
  const logged = leader.stderr.length;
  const { attempt } = await stage.status();
  leader.kill("SIGSTOP");
  stage.release("save");
  await stage.restartedAfter(attempt);
  await stage.progress();
  stage.feed();
  leader.kill("SIGCONT");
  await until("it steps down", () => leader.stderr.includes("no longer leads", logged));
  expect((await stage.finish()).attempt).toBeGreaterThan(attempt);
});
