// Rides and fares in the labs' text format: their values, in the order of their fields.
import type { Fare, Ride } from "./records.js";

export function rideText(ride: Partial<Ride>): string {
  const { rideId, isStart, eventTime, startLon, startLat, endLon, endLat, passengerCnt, taxiId, driverId } = ride;
  const kind = typeof isStart === "boolean" ? (isStart ? "START" : "END") : "";
  const places = [startLon, startLat, endLon, endLat];
  return [rideId, kind, timeText(eventTime), ...places, passengerCnt, taxiId, driverId].join();
}

export function fareText(fare: Partial<Fare>): string {
  const { rideId, taxiId, driverId, startTime, paymentType, tip, tolls, totalFare } = fare;
  // Text from a user's file must not break the line, or steer the terminal.
  const payment = /[^\p{L}\p{N} _-]/u.test(paymentType ?? "") ? JSON.stringify(paymentType) : paymentType;
  return [rideId, taxiId, driverId, timeText(startTime), payment, tip, tolls, totalFare].join();
}

function timeText(time: number | undefined): string {
  return typeof time === "number" ? new Date(time).toISOString().replace(".000Z", "Z") : "";
}
