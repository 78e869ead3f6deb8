import { defineJob, type Stream, sum, tumbling } from "millrace";
import { files, print } from "millrace/connectors";

export interface Order {
  time: number;
  shop: string;
  items: number;
}

/** How many items each shop sold in each hour. It takes and gives a stream, so a test can feed it. */
export function itemsPerHour(orders: Stream<Order>): Stream<string> {
  return orders
    .keyBy((order) => order.shop)
    .window(tumbling("1h"))
    .aggregate(sum((order) => order.items))
    .map(({ start, key, value }) => `${new Date(start).toISOString()} ${key} ${value}`);
}

export default defineJob(
  "items-per-hour",
  { options: { orders: { type: "string", default: "orders.csv", help: "a file, folder or glob of orders" } } },
  (job, options) => {
    const orders = files(options.orders, { columns: { time: "time", shop: "string", items: "integer" } });
    itemsPerHour(job.from(orders, { time: (order) => order.time })).to(print());
  },
);
