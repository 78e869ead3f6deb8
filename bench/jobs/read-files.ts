// Reads all eight fields of each fare, from CSV or JSON Lines.
import { defineJob } from "millrace";
import { files } from "millrace/connectors";
import { hashOfFare } from "../generators/uniform-fares.js";
import { probed } from "../probe/probe.js";
import { checksum } from "../probe/sinks.js";
import { options } from "./options.js";

const folder = { type: "string", required: true, help: "where the files are" } as const;
const columns = {
  rideId: "integer",
  taxiId: "integer",
  driverId: "integer",
  startTime: "time",
  paymentType: "string",
  tip: "number",
  tolls: "number",
  totalFare: "number",
} as const;

export default defineJob("read-files", { options: { ...options, folder } }, (job, { folder, probe }) => {
  job.from(probed(files(folder, { columns }), probe)).to(checksum(probe, hashOfFare));
});
