/** The START or the END of a ride. Times are epoch milliseconds. */
export interface Ride {
  rideId: number;
  isStart: boolean;
  eventTime: number;
  startLon: number;
  startLat: number;
  endLon: number;
  endLat: number;
  passengerCnt: number;
  taxiId: number;
  driverId: number;
}

export interface Fare {
  rideId: number;
  taxiId: number;
  driverId: number;
  startTime: number;
  paymentType: string;
  tip: number;
  tolls: number;
  totalFare: number;
}
