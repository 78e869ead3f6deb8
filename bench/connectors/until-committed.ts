import type { Sink } from "millrace";
import { Probe } from "../probe/probe.js";

/** The same sink, reporting the end of each commit, so that a run lasts until its last row is in the target. */
export function untilCommitted<T>(sink: Sink<T>, file: string): Sink<T> {
  return {
    ...sink,
    async open(context) {
      const writer = await sink.open(context);
      const commit = writer.commit!.bind(writer);
      writer.commit = async (pending, id) => {
        await commit(pending, id);
        new Probe(file).append({ kind: "written", at: Date.now(), rows: 0, sum: 0 });
      };
      return writer;
    },
  };
}
