// The `millrace/sql` entry. docs/sql.md and docs/table-api.md describe it.
export type { ScalarFunction } from "./function/library.js";
export { type SqlJob, type SqlJobSettings, sqlJob } from "./session/sql-job.js";
export type { StreamSchema } from "./table/schema.js";
export type { ColumnsOf, GroupedTable, Table, WindowedTable } from "./table/table.js";
export { type Tables, tables } from "./table/tables.js";
export { type Condition, call, type Expr, interval, lit, sql } from "./table/term.js";
export { type GroupWindow, Session, Slide, Tumble, type WindowBounds } from "./table/window.js";
