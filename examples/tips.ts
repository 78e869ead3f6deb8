import { defineJob, sum, tumbling } from "millrace";
import { files, print } from "millrace/connectors";

const columns = { rideId: "number", driverId: "number", startTime: "time", tip: "number" } as const;

export default defineJob("tips", (job) => {
  job
    .from(files("examples/fares.csv", { columns, header: false }), { time: (fare) => fare.startTime })
    .keyBy((fare) => fare.driverId)
    .window(tumbling("1h"))
    .aggregate(sum((fare) => fare.tip))
    .to(print());
});
