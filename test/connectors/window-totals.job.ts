// The job of pipelines.ts. A connector is given as JSON: its name, and its options.
import { appendFileSync } from "node:fs";
import { defineJob, sum, tumbling } from "millrace";
import { fileSink, jetstreamSink, jetstreamSource, kafkaSink, kafkaSource, postgresSink } from "millrace/connectors";

const connectors = { fileSink, jetstreamSink, jetstreamSource, kafkaSink, kafkaSource, postgresSink };

const options = {
  fromConnector: { type: "string", required: true },
  toConnector: { type: "string", required: true },
  neverIdle: { type: "boolean" },
  trace: { type: "string" },
  bad: { type: "string" },
} as const;

function connector(text) {
  const [name, given] = JSON.parse(text);
  return connectors[name](given);
}

/** The same sink, noting in a file which process begins and ends each commit. */
function traced(sink, file) {
  async function open(context) {
    const writer = await sink.open(context);
    async function commit(pending, id) {
      appendFileSync(file, `${process.pid} 1\n`);
      try {
        await writer.commit(pending, id);
      } finally {
        appendFileSync(file, `${process.pid} -1\n`);
      }
    }
    return { ...writer, commit };
  }
  return { ...sink, open };
}

export default defineJob("window-totals", { options }, (job, given) => {
  const { fromConnector: from, toConnector: to, neverIdle, trace, bad } = given;
  const events = job.from(connector(from), { time: (event) => event.time, ...(neverIdle && { idleAfter: Infinity }) });
  events
    .keyBy((event) => event.key)
    .window(tumbling("1s"))
    .aggregate(sum((event) => event.amount))
    .map(({ key, start, value }) => ({ key, second: start / 1000, total: value }))
    .to(trace ? traced(connector(to), trace) : connector(to));
  if (bad) events.badRecords().to(fileSink(bad));
});
