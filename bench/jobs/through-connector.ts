// With --write, generated fares go to a connector's sink. With --read, its source gives them back.
import { defineJob } from "millrace";
import { sinkAt, sourceAt } from "../connectors/ends.js";
import { untilCommitted } from "../connectors/until-committed.js";
import { SHUFFLE_KEYS, uniformFares } from "../generators/uniform-fares.js";
import { hashOf } from "../probe/hash.js";
import { probed } from "../probe/probe.js";
import { checksum } from "../probe/sinks.js";
import { options as standard } from "./options.js";

const options = {
  ...standard,
  write: { type: "string", help: "the address to write to, as JSON" },
  read: { type: "string", help: "the address to read from, as JSON" },
} as const;

export default defineJob("through-connector", { options }, (job, { count, probe, write, read }) => {
  if (write) {
    job.from(probed(uniformFares(count, SHUFFLE_KEYS), probe)).to(untilCommitted(sinkAt(JSON.parse(write)), probe));
  }
  if (read) {
    job.from(probed(sourceAt(JSON.parse(read)), probe)).to(checksum(probe, ({ rideId, tip }) => hashOf(rideId, tip)));
  }
});
