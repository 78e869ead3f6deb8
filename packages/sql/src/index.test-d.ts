// What the compiler must infer, and what it must refuse. `npm run typecheck` runs this; nothing executes it.
import { expectTypeOf } from "vitest";
import type { Stream } from "#operators/stream/stream";
import { call, type Table, type Tables, Tumble } from "./index.js";

declare const t: Tables;
declare const stream: Stream<unknown>;
const clicks = t.from<{ host: string; referrer: string | null; bytes: number; ts: number }>("clicks");
const owners = t.from<{ site: string; owner: string }>("owners");
declare function rowOf<Row>(table: Table<Row>): { [Name in keyof Row]: Row[Name] };

const windowed = clicks.window(Tumble.over("5m").on("ts").as("w"));
const hits = windowed.groupBy("w", "host").select(({ w, host }) => ({ start: w.start, host, n: host.count() }));
expectTypeOf(hits.toStream()).toEqualTypeOf<Stream<{ start: number; host: string; n: number }>>();

const converted = clicks.select(({ referrer, bytes }) => ({
  known: referrer.ifNull("direct"),
  number: referrer.cast("INT"),
  exact: bytes.cast("DECIMAL(9, 2)"),
  loud: call<string>("UPPER", referrer),
}));
expectTypeOf(rowOf(converted)).toEqualTypeOf<{ known: string; number: number | null; exact: string; loud: string }>();
expectTypeOf(rowOf(owners.addColumns(({ owner }) => ({ owner: owner.isNull() })))).toEqualTypeOf<{
  site: string;
  owner: boolean;
}>();
expectTypeOf(rowOf(clicks.join(owners, (c, o) => c.host.eq(o.site))).owner).toEqualTypeOf<string>();
expectTypeOf(rowOf(clicks.leftJoin(owners, (c, o) => c.host.eq(o.site))).owner).toEqualTypeOf<string | null>();
expectTypeOf(rowOf(t.fromStream(stream, { columns: { id: "BIGINT", name: "varchar(9)" } }))).toEqualTypeOf<{
  id: number | bigint | null;
  name: string | null;
}>();

// @ts-expect-error There is no such column.
clicks.select(({ hots }) => ({ hots }));
// @ts-expect-error Nor to go by.
clicks.window(Tumble.over("5m").on("time").as("w"));
// @ts-expect-error The window has another alias.
windowed.groupBy("x", "host");
// @ts-expect-error Text is not compared with a number.
clicks.where(({ host }) => host.eq(1));
// @ts-expect-error A number is not a condition.
clicks.where(({ bytes }) => bytes);
// @ts-expect-error Nor does it match a pattern.
clicks.where(({ bytes }) => bytes.like("1%"));
// @ts-expect-error The columns differ.
clicks.unionAll(owners);
// @ts-expect-error The time must be one of the columns.
t.fromStream(stream, { columns: { id: "INT" }, time: "ts" });
