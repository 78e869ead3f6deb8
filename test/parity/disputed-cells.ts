// The values in which Millrace's SQL departs from Flink's on purpose. docs/flink-differences.md gives the reasons.
// By query, then column, then the row's id: what Millrace must give. Flink's value is in fixtures/queries.jsonl.

const nullIn = (...ids) => Object.fromEntries(ids.map((id) => [id, null]));

export const DISPUTED_CELLS = {
  "queries/text-functions": {
    // A character is a code point.
    v13: { 4: "Grüße 😀XYtraße" },
    v14: { 4: "GXYtraße", 5: "aXYa" },
    v30: { 4: "ß".codePointAt(0) },
    v54: { 4: '"Grüße 😀 straße"' },
  },
  "queries/number-functions": {
    // A FLOAT is written with the fewest digits that identify it.
    v38: { 3: "2.8147498E14", 5: "1.5241578E12" },
    v40: { 3: "2.1642609E9", 4: "-2.1474836E9" },
    // FLOAT + DOUBLE is a DOUBLE.
    v39: { 1: `${Math.fround(0.1) + 2.5}`, 3: "1.0000000000000168E21", 5: `${1234567.875 + 1.005}` },
  },
  "queries/time-functions": {
    // Row 2 is the last millisecond of 1969, a Wednesday.
    v1: { 2: 1969 },
    v2: { 2: 31 },
    v4: { 2: 365 },
    v5: { 2: -1 },
    v6: { 2: 999 },
    v9: { 2: 4 },
    v10: { 2: 23 },
    v11: { 2: 59 },
    v12: { 2: 59 },
    v14: { 2: "1969-12-01 00:00:00" },
    v28: { 2: 0 },
    v30: { 2: "1969-12-31" },
    v31: { 2: "23:59:59" },
    v33: { 2: "1969-12-31 23:59:59" },
    // Midnight in Berlin, on the days when the clocks change.
    v43: { 3: "2024-03-30 23:00:00Z", 5: "2024-10-26 22:00:00Z" },
    // The first of that night's two 02:30s.
    v48: { 5: Date.parse("2024-10-27T02:30+02:00") / 1000 },
    v49: { 5: "2024-10-26 20:30:00" },
  },
  "queries/text-to-values": {
    // What is not a number, a date or a time of day is NULL. A T may stand between date and time.
    v3: nullIn(10),
    v6: { ...nullIn(1, 2, 11, 20), 19: "2024-02-29" },
    v7: { ...nullIn(15, 20), 19: "2024-02-29 10:02:03" },
    v8: { ...nullIn(15, 20), 19: "2024-02-29 10:02:03" },
    // Text must fit its pattern.
    v9: nullIn(14, 15, 16, 18, 20),
    v10: {
      ...nullIn(1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 15, 20, 21),
      14: Date.parse("2024-02-29") / 1000,
      16: Date.parse("2024-02-09") / 1000,
      19: Date.parse("2024-02-29T10:02:03Z") / 1000,
    },
  },
  // A JSON number is read as a number, not as its text.
  "queries/json-and-collections": { v7: { 2: "1.5" } },
};
