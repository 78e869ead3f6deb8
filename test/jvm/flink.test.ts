// Asks real Flink everything that test/parity checks Millrace against. With --update, records its answers there.
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { fixturePath } from "../parity/answers.js";
import { labQuestions, webEvents } from "../parity/labs.js";
import { QUERIES, statementsOf } from "../parity/queries.js";
import { randomScripts } from "../parity/random-scripts.js";
import { comparable, play } from "../parity/scripted-jobs.js";
import { AGREED, DISPUTED } from "../parity/written-scripts.js";
import { askFlink } from "./flink.fixture.js";

async function expectRecorded(suite, questions, signal) {
  const lines = (await askFlink(questions, signal)).map((answer) => `${JSON.stringify(answer)}\n`);
  await expect(lines.join("")).toMatchFileSnapshot(fixturePath(suite));
}

/** The lab's own SQL, reading a file in place of Kafka. Each INSERT becomes a question, named for its table. */
function webTrafficQuestions() {
  const folder = mkdtempSync(join(tmpdir(), "millrace-parity-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const path = join(folder, "events.jsonl");
  const line = (event) => JSON.stringify({ ...event, event_time: new Date(event.event_time) });
  writeFileSync(path, webEvents.map(line).join("\n"));

  const script = readFileSync(new URL("../../packages/labs/src/web-traffic.sql", import.meta.url), "utf8");
  const starting = (words) => statementsOf(script, {}).filter((statement) => statement.startsWith(words));
  const file = `WITH ('connector' = 'filesystem', 'path' = '${path}', 'format' = 'json')`;
  const tables = [starting("CREATE TABLE events")[0].replace(/WITH \(.*/s, file), ...starting("CREATE VIEW")];
  return starting("INSERT").map((insert) => {
    const [, name, select] = insert.match(/^INSERT INTO (\w+)\s+(.*)/s);
    return { name, statements: [...tables, select] };
  });
}

test("Flink gives the recorded answers to the scripts", ({ signal }) =>
  expectRecorded("scripts", [...AGREED, ...DISPUTED, ...randomScripts()], signal));

test("Flink gives the recorded answers to the labs", ({ signal }) =>
  expectRecorded("labs", [...labQuestions, ...webTrafficQuestions()], signal));

test("Flink gives the recorded answers to the queries", ({ signal }) => {
  // Flink then emits a watermark after each row that moves time by more than that, so the same rows are always late.
  const eager = "SET 'pipeline.auto-watermark-interval' = '1ms'";
  const questions = QUERIES.map(({ name, text, env }) => ({ name, statements: [eager, ...statementsOf(text, env)] }));
  return expectRecorded("queries", questions, signal);
});

test("the engines agree on further random scripts", async ({ signal }) => {
  const rounds = Array.from({ length: Number(process.env.ROUNDS ?? 2) }, (_, index) => index + 1);
  const scripts = rounds.flatMap((round) => randomScripts(round));
  const answers = await askFlink(scripts, signal);
  for (const [index, script] of scripts.entries()) {
    const rows = await play(script, { parallelism: 1 + (index % 3) });
    expect.soft(comparable(script, rows), script.name).toEqual(comparable(script, answers[index].rows));
  }
});
