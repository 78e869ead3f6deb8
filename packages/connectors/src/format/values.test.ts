import fc from "fast-check";
import { expect, test } from "vitest";
import { parseExactNumber, parseNumber } from "./number.js";
import { type Spelling, timeReader } from "./time.js";

test.each<[string | number, Spelling?]>([
  [1709305323000],
  ["1709305323000"],
  ["2024-03-01T15:02:03.000999Z"],
  ["2024-03-01 15:02:03 UTC"],
  ["2024-03-01T10:02:03-05:00"],
  ["2024-03-01 20:32:03 +0530"],
  ["2024-03-01 16:02:03+01"],
  ["2024-03-01T16:02:03+01:00[Europe/Paris]"],
  ["2024/3/1 3:02:03 pm"],
  ["20240301T150203Z"],
  ["20240301150203"],
  ["1.3.2024, 15:02:03"],
  ["Fri, 01 Mar 2024 15:02:03 GMT"],
  ["Fri Mar 01 2024 16:02:03 GMT+0100 (Central European Standard Time)"],
  ["Fri Mar  1 15:02:03 UTC 2024"],
  ["March 1st, 2024 at 3:02:03\u202fPM"],
  ["01-MAR-24 15:02:03"],
  ["01/Mar/2024:15:02:03 +0000"],
  ["3/1/24 15:02:03", { dateOrder: "mdy" }],
  ["2024-03-01 10:02:03", { timeZone: "America/New_York" }],
  ["1709305323", { timeUnit: "s" }],
  ["1709305323000000", { timeUnit: "us" }],
  [45352.62642361111, { timeUnit: "excel" }],
])("%s is a time", (written, spelling = {}) => {
  expect(timeReader(spelling)(written)).toBe(Date.UTC(2024, 2, 1, 15, 2, 3));
});

test.each<[string | number, string, Spelling?]>([
  ["03/04/2024", "dateOrder"],
  ["13/04/24", "dateOrder"],
  [1709305323, "seconds or milliseconds"],
  [1709305323000000, "microseconds"],
  [45352.5, "spreadsheet"],
  ["1.70931E+12", "lost digits"],
  ["2023-02-29T00:00:00Z", "exists"],
  ["2024-03-01 25:00", "exists"],
  ["04/13/2024", "in the order dmy", { dateOrder: "dmy" }],
  ["2024-03-01 10:00 CST", "not a time"],
  ["2024-03-31 02:30", "never comes", { timeZone: "Europe/Berlin" }],
  ["2024-10-27 02:30", "comes twice", { timeZone: "Europe/Berlin" }],
])("%s is refused", (written, reason, spelling = {}) => {
  expect(() => timeReader(spelling)(written)).toThrow(reason);
});

test("ISO times agree with Date", () => {
  const read = timeReader({});
  const dates = fc.date({ min: new Date("0000-01-01"), max: new Date("9999-12-31"), noInvalidDate: true });
  fc.assert(fc.property(dates, (date) => read(date.toISOString()) === date.getTime()));
});

test.each(["1234.5", "1234,5", "1,234.50", "1.234,5", "1 234,5", "1'234.5", "+1.2345e3", "$1,234.5", "1234,50 €"])(
  "%s is a number",
  (text) => expect(parseNumber(text, undefined)).toBe(1234.5),
);

test.each(["1,234", "1,23,4", "0x10", "1e999", "Infinity", "12 34", ".", "5%"])("%s is not", (text) => {
  expect(() => parseNumber(text, undefined)).toThrow(text);
});

test("an id that a spreadsheet has rounded is refused", () => {
  expect(parseExactNumber("2.013000185E9", ".")).toBe(2013000185);
  expect(() => parseExactNumber("2.013E+09", ".")).toThrow("lost digits");
});
