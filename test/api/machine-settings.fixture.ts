// Prints what some jobs make of one moment, and how this process itself would write a number and tell the hour.
import { calendarDays, count, fromArray, tumbling } from "millrace";
import { sqlJob } from "millrace/sql";
import { runJob } from "millrace/testing";

const moment = Date.parse("2024-03-31T12:00Z");

const { outputs } = await runJob((job) => {
  const times = job.from(fromArray([moment]), { time: (time) => time });
  return [tumbling("1d"), calendarDays("Europe/Paris")].map((days) =>
    times.windowAll(days).aggregate(count(), (_, { start }) => [new Date(start).toISOString()]),
  );
});
const query = `SELECT DATE_FORMAT(TO_TIMESTAMP_LTZ(${moment}, 3), 'EEE d MMMM HH:mm') AS a, CAST(1234.5 AS STRING) AS b`;
const { output } = await runJob(sqlJob(query), { options: { format: "jsonl" } });

const machine = { hour: new Date(moment).getHours(), number: (12).toLocaleString() };
console.log(JSON.stringify({ machine, days: outputs.flat(), row: JSON.parse(output[0]) }));
