import { defineJob } from "millrace";
import { fileSink } from "millrace/connectors";
import { SHUFFLE_KEYS, uniformFares } from "../generators/uniform-fares.js";
import { probed } from "../probe/probe.js";
import { options } from "./options.js";

const own = {
  folder: { type: "string", required: true, help: "where the files go" },
  format: { type: ["csv", "jsonl"], default: "jsonl", help: "of the files" },
} as const;

export default defineJob("write-files", { options: { ...options, ...own } }, (job, given) => {
  const { count, probe, folder, format } = given;
  job.from(probed(uniformFares(count, SHUFFLE_KEYS), probe)).to(fileSink(folder, { format }));
});
