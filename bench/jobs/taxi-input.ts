import type { Job, Stream } from "millrace";
import { generatedFares, generatedRides } from "#labs/taxi/generators";
import type { Fare, Ride } from "#labs/taxi/records";
import { probed } from "../probe/probe.js";

interface Given {
  readonly count: number;
  readonly probe: string;
}

export function fares(job: Job, { count, probe }: Given): Stream<Fare> {
  return job.from(probed(generatedFares(count), probe), { time: (fare) => fare.startTime });
}

export function rides(job: Job, { count, probe }: Given): Stream<Ride> {
  return job.from(probed(generatedRides(count), probe), { time: (ride) => ride.eventTime });
}
