// The jobs that scripts are played to. ScriptedJobs.java has the same in Flink's API.
import { maxBy, minBy, session, sliding, sum, tumbling } from "millrace";
import { harness } from "millrace/testing";
import { settled } from "./answers.js";
import { broadcast, timers, twoInputs } from "./scripted-processes.js";

const keyed = (events) => events.keyBy((event) => event.key);
const union = ([first, ...others]) => (others.length > 0 ? first.union(...others) : first);
const idOf = (event) => event.id;
const nOf = (event) => event.n;
const ascending = (numbers) => numbers.toSorted((a, b) => a - b);
const describe = (value, { key, start, end }) => [`${key} ${start} ${end} ${value}`];
const pair = ({ left, right }) => `${left?.id ?? ""}+${right?.id ?? ""}`;

function assigner({ type, size, slide, offset }) {
  if (type === "tumbling") return tumbling(size, { offset });
  if (type === "sliding") return sliding(size, slide, { offset });
  return session(type === "session" ? size : nOf);
}

/** Each gives its results, and then its late records if it reads them. */
const JOBS = {
  window(inputs, { window, lateness, by, late }) {
    const windows = keyed(union(inputs)).window(assigner(window), { allowedLateness: lateness });
    const ordered = window.type.endsWith("session") ? ascending : (ids) => ids;
    const id = (event) => [event.id];
    const results = {
      sum: () => windows.aggregate(sum(idOf), describe),
      maxBy: () => windows.aggregate(maxBy(nOf), id),
      minBy: () => windows.aggregate(minBy(nOf), id),
      reduce: () => windows.reduce((first, second) => (first.id > second.id ? first : second), id),
      process: () => windows.process((events, window) => describe(ordered(events.map(idOf)), window)),
    }[by]();
    return late ? [results, results.late().map(idOf)] : [results];
  },
  cascade: ([events], { window, lateness, size }) => [
    keyed(events)
      .window(assigner(window), { allowedLateness: lateness })
      .aggregate(sum(idOf), (total) => [total])
      .windowAll(tumbling(size))
      .process((totals, window) => describe(ascending(totals), { ...window, key: "all" })),
  ],
  "count-window": ([events], { size, slide }) => [
    keyed(events)
      .countWindow(size, slide)
      .process((all) => [all.map(idOf).join()]),
  ],
  rolling: ([events], { by }) => [keyed(events)[by](nOf).map(idOf)],
  timers: (inputs) => [keyed(union(inputs)).process(timers)],
  "two-inputs": ([left, right]) => [keyed(left).connect(keyed(right)).process(twoInputs)],
  broadcast: ([events, rules]) => [keyed(events).connect(rules.broadcast()).process(broadcast)],
  "interval-join"([left, right], { lower, upper }) {
    const pairs = keyed(left).intervalJoin(keyed(right), { lower, upper });
    return [pairs.map(pair), pairs.late().map(({ value }) => value.id)];
  },
  "window-join": ([left, right], { window, lateness, type }) => [
    keyed(left).windowJoin(keyed(right), assigner(window), { type, allowedLateness: lateness }).map(pair),
  ],
};

/**
 * Plays a script to Millrace. A row is the step in which a result left, "out" or "late", its event time, and itself.
 * `restoreAfter(step, index)` may give a parallelism to restore at.
 */
export async function play({ job, script }, settings = {}, restoreAfter = () => undefined) {
  const run = await harness((...inputs) => JOBS[job.kind](inputs, job), { ...settings, inputs: job.inputs ?? 1 });
  const rows = [];
  for (const [index, step] of script.entries()) {
    const from = run.emitted.length;
    const batch = step.records?.map((value) => ({ value, time: value.time }));
    await run.play([batch ? { input: step.input, batch } : step]);
    const parallelism = restoreAfter(step, index);
    if (parallelism) await run.restore(parallelism);
    for (const { output, time, value } of run.emitted.slice(from)) {
      if (value !== undefined) rows.push(`${index} ${output === 0 ? "out" : "late"} ${time} ${value}`);
    }
  }
  await run.end();
  return rows;
}

/** Either engine's rows in one order. Count windows differ in the time of their results, which is left out. */
export function comparable({ job }, rows) {
  return settled(job.kind === "count-window" ? rows.map((row) => row.replace(/ out \S+/, "")) : rows);
}
