// The web labs from a real JetStream stream to a real Postgres. test/jvm has them on Kafka.
import { afterAll, beforeAll, expect, test } from "vitest";
import { type JetStream, startJetStream } from "../support/jetstream.js";
import { type Postgres, startPostgres } from "../support/postgres.js";
import { millrace } from "../support/processes.js";
import { runLab } from "./run-lab.fixture.js";
import { generated, messageOf, storeEvents, tableAndAnswer } from "./web.fixture.js";

const COUNT = 900;

let nats: JetStream;
let postgres: Postgres;

beforeAll(async () => {
  nats = await startJetStream();
  postgres = await startPostgres();
  await storeEvents(postgres, generated(COUNT).map(messageOf));
});
afterAll(() => Promise.all([nats?.stop(), postgres?.stop()]));

test("what lab seed writes reaches each lab's tables, which are created", async () => {
  const env = { NATS_URL: nats.url };
  const seed = (...flags) => millrace(["lab", "seed", "web-sessions", "--stream", "WEB", ...flags], { env });
  expect(await seed("--count", 400)).toMatchObject({ code: 0, stdout: "wrote 400 events to the stream WEB\n" });
  expect(await seed("--count", COUNT - 400, "--first", 401)).toMatchObject({ code: 0 });

  const flags = ["--stream", "WEB", "--postgres", postgres.url, "--workers", 0];
  expect(await millrace(["run", "web-traffic", ...flags], { env })).toMatchObject({ code: 0, stdout: "" });
  for (const lab of ["web-enrich", "web-sessions"]) {
    await runLab(lab, { stream: "WEB", streamUrl: nats.url, postgres: postgres.url, format: undefined });
  }

  const tables = [
    "processed_events_aggregated",
    "processed_events_aggregated_source",
    "processed_events",
    "web_sessions",
  ];
  for (const table of tables) {
    const { actual, expected } = await tableAndAnswer(postgres, table);
    expect(expected).not.toEqual([]);
    expect(actual, table).toEqual(expected);
  }
});
