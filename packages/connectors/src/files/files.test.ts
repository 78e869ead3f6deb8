import { mkdirSync, utimesSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { beforeEach, describe, expect, test } from "vitest";
import type { Source } from "#runtime";
import { FileSplits } from "./file-splits.js";
import { files } from "./files.js";
import type { FileOptions } from "./options.js";
import { contextIn, scratchFolder } from "./scratch.fixture.js";

let directory: string;
let warnings: string[];
beforeEach(() => {
  directory = scratchFolder();
  warnings = [];
});
const context = () => contextIn(directory, {}, { warn: (message) => warnings.push(message) });

function save(name: string, content: string | Uint8Array): string {
  mkdirSync(dirname(join(directory, name)), { recursive: true });
  writeFileSync(join(directory, name), content);
  return name;
}

/** Reads every split with a fresh reader for each chunk, so that every test is also one of resuming. */
async function readAll(source: Pick<Source<unknown>, "splits" | "open">, limit = 2) {
  const where = context();
  const result = { values: [] as unknown[], places: [] as string[], bad: [] as string[] };
  for (const split of await source.splits(where)) {
    for (let position: unknown, done = false; !done; ) {
      const reader = await source.open(split, position, where);
      const chunk = await reader.read(limit);
      result.values.push(...chunk.values);
      result.places.push(...chunk.values.map((_, index) => chunk.locate!(index).position));
      result.bad.push(...(chunk.bad ?? []).map(({ position, reason }) => `${position}: ${reason}`));
      ({ position, done = false } = chunk);
      await reader.close?.();
    }
  }
  return result;
}

const read = (content: string | Uint8Array, options?: FileOptions) => readAll(files(save("in", content), options));

describe("files as people save them", () => {
  const columns = { driverId: "integer", name: "string", at: "time", tip: "number" } as const;
  const expected = [
    { driverId: 1, name: "Zoë €", at: Date.UTC(2024, 0, 2, 3, 4), tip: 1.5 },
    { driverId: 2, name: 'a "b"\nc', at: Date.UTC(2024, 0, 13, 15, 0), tip: 1234 },
    { driverId: 3, name: '5" disk', at: Date.UTC(2024, 1, 1), tip: -0.125 },
  ];
  const clean = `driverId,name,at,tip
1,Zoë €,2024-01-02T03:04:00Z,1.5
2,"a ""b""\nc",2024-01-13T15:00:00Z,1234
3,5" disk,2024-02-01T00:00:00Z,-0.125
`;
  const german = `Fahrten, Januar;;;\r\n;;;\r\nTip;Driver ID;NAME;at;x\r\n1,5;1;Zoë €;02.01.2024 03:04;\r\n\r\n1.234;2;"a ""b""\nc";13.01.2024 15:00;\r\n-0,125;3;5" disk;01.02.2024;\r\n;;;;`;
  const american = `driver_id\tname\tat\ttip\n1\tZoë €\t1/2/2024 3:04 AM\t$1.50\n2\t"a ""b""\nc"\t1/13/2024 3:00 PM\t1,234\n3\t5" disk\t2/1/2024 12:00 AM\t-.125`;
  const lines = expected.map((record) => JSON.stringify(record)).join("\n");

  test.each<[string, string | Uint8Array]>([
    ["clean", clean],
    ["byte-order mark", `\ufeff${clean}`],
    ["UTF-16", Buffer.from(`\ufeff${clean}`, "utf16le")],
    ["UTF-16, big-endian, unmarked", Buffer.from(clean, "utf16le").swap16()],
    ["Windows-1252", Buffer.from(clean.replace("€", "\x80"), "latin1")],
    ["gzip", gzipSync(clean)],
    ["returns alone", clean.replace(/\n(?!c)/g, "\r")],
    ["spaces after commas", clean.replaceAll(",", ", ")],
    ["a repeated header", clean.replace("3,5", "driverId,name,at,tip\n3,5")],
    ["a German spreadsheet", german],
    ["an American one", american],
    ["JSON Lines", `\ufeff${lines.replaceAll("\n", "\r\n\r\n")}`],
    ["a JSON array", JSON.stringify(expected)],
    [
      "an indented array, in UTF-16, gzipped",
      gzipSync(Buffer.from(`\ufeff${JSON.stringify(expected, null, 2)}\n`, "utf16le")),
    ],
    ["indented objects", expected.map((record) => JSON.stringify(record, null, 2)).join("\n")],
  ])("%s", async (form, content) => {
    expect(await read(content, { columns })).toMatchObject({ values: expected, bad: [] });
    expect(warnings.length > 0).toBe(form === "Windows-1252");
  });

  test("without columns, types come from the first rows", async () => {
    expect((await read(clean)).values).toEqual(expected);
    expect((await read(german)).values[1]).toMatchObject({ Tip: 1234, "Driver ID": 2, at: expected[1]!.at, x: null });
    expect(warnings[0]).toContain("taken for a title");
    const { values, bad } = await read("zip,n,ok\n01234,1,true\n99999,,FALSE\n1,2,true\n2,oops,true");
    expect(values.slice(0, 2)).toEqual([
      { zip: "01234", n: 1, ok: true },
      { zip: "99999", n: null, ok: false },
    ]);
    expect(bad).toEqual([expect.stringContaining('in, line 5: field n: "oops" is not a number')]);
  });

  test.each<[string, string | Uint8Array, string, FileOptions, unknown]>([
    ["time", "v;w\n03/04/2024;", "dateOrder", { dateOrder: "dmy" }, Date.UTC(2024, 3, 3)],
    ["time", "v;w\n1700000000;", "timeUnit", { timeUnit: "s" }, 1.7e12],
    ["number", "v;w\n1.234;", "decimal", { decimal: "," }, 1234],
    ["number", 'v,w\n"1,234",', "decimal", { decimal: "," }, 1.234],
    [
      "string",
      Buffer.from("v,w\n\xcc\xee\xf1\xea\xe2\xe0,", "latin1"),
      "encoding",
      { encoding: "windows-1251" },
      "Москва",
    ],
  ])("an ambiguous %s names its option (%#)", async (type, content, option, settled, value) => {
    const columns = { v: type as "time" };
    expect((await read(content, { columns })).bad).toEqual([
      expect.stringMatching(`^in, line 2: field v: .* ${option} `),
    ]);
    expect((await read(content, { columns, ...settled })).values).toEqual([{ v: value }]);
  });

  test.each<[string | Uint8Array, string]>([
    ["id,name\n1,a", 'in: there is no column driverId; the header has "id", "name"'],
    ["driver_id,Driver ID\n1,2", "columns 1 and 2 could each be driverId"],
    ['[{"driverId":1},\n', "in, line 1: the JSON array is never closed"],
    ['[{"driverId":1}] x', "more text after the end"],
    [gzipSync(clean).subarray(0, 40), "damaged or cut short"],
    ["PK\x03\x04", "Excel workbook"],
  ])("a file that cannot be read is refused (%#)", async (content, message) => {
    await expect(read(content, { columns: { driverId: "integer" } })).rejects.toThrow(message);
  });

  test("a file with no header is not robbed of its first row", async () => {
    await expect(read("a,1\nb,2")).rejects.toThrow("set header");
    const { values } = await read("a,1\nb,2", { header: false, columns: { k: "string", n: "integer" } });
    expect(values).toEqual([
      { k: "a", n: 1 },
      { k: "b", n: 2 },
    ]);
    expect((await read("title,x\nk,2020\nb,2", { header: 2 })).values).toEqual([{ k: "b", 2020: 2 }]);
  });

  test.each(["", "\n\n", "driverId\n", "[]", "[\n]\n"])("%j holds no records", async (content) => {
    expect(await read(content, { columns: { driverId: "integer" } })).toMatchObject({ values: [], bad: [] });
    expect(warnings).toEqual(content.trim() === "" ? ["in is empty"] : []);
  });

  test("where every cell is quoted, an empty one is null; elsewhere it is text", async () => {
    const columns = { v: "string?" } as const;
    expect((await read('"k","v"\n"1",""\n', { columns })).values).toEqual([{ v: null }]);
    expect((await read('"k","v"\n"1",""\n"2",\n', { columns })).values).toEqual([{ v: "" }, { v: null }]);
  });

  test("UTF-8 with a stray byte in it is not garbled as Windows-1252", async () => {
    const content = Buffer.concat([Buffer.from("v\nZoë\nZo"), Buffer.of(0xeb), Buffer.from(" Müller\n")]);
    expect(await read(content, { columns: { v: "string" } })).toMatchObject({
      values: [{ v: "Zoë" }],
      bad: [expect.stringContaining("line 3: field v: the text mixes UTF-8 with another encoding")],
    });
  });

  test("a delimiter that is set, and wrong, is named as the cause", async () => {
    const reading = read("a;b\n1;2", { delimiter: ",", columns: { a: "integer" } });
    await expect(reading).rejects.toThrow('if ";" separates its cells');
  });
});

test("bad rows are set aside with their lines, and the rest is read", async () => {
  const { values, bad } = await read('a,b\n"x\ny",1\n1\n1,2,3\n"q"q,1\nz,\nz,2\n"open,3\n', {
    columns: { a: "string", b: "number" },
  });
  expect(values).toEqual([
    { a: "x\ny", b: 1 },
    { a: "z", b: 2 },
  ]);
  expect(bad).toEqual([
    "in, line 4: the row has 1 cell where 2 are expected",
    "in, line 5: the row has 3 cells where 2 are expected",
    expect.stringContaining("line 6: cell 1 goes on after its closing quote"),
    "in, line 7: field b is empty",
    "in, line 9: the quote that opens cell 1 is never closed",
  ]);
});

test("wherever a file is cut, each record is read once and knows its line", async () => {
  const texts = fc.array(fc.string({ unit: fc.constantFrom(...'ab,"\n\ré'), maxLength: 12 }), {
    minLength: 1,
    maxLength: 12,
  });
  const property = fc.asyncProperty(
    texts,
    fc.integer({ min: 3, max: 40 }),
    fc.boolean(),
    async (notes, sectionBytes, csv) => {
      const records = notes.map((note, id) => ({ id, note }));
      const cell = (note: string): string => (/^[ab][ab"]*$/.test(note) ? note : `"${note.replaceAll('"', '""')}"`);
      const rows = records.map((record) => `${csv ? `${record.id},${cell(record.note)}` : JSON.stringify(record)}\n`);
      const header = csv ? "id,note\n" : "";
      const content = Buffer.from(header + rows.join(""));
      const file = { path: save("in", content), sizeBytes: content.length, changedAt: 0 };
      const splits = new FileSplits({ columns: { id: "integer", note: "string" } }, false, sectionBytes);
      expect(await splits.of(file, context())).toHaveLength(Math.ceil(content.length / sectionBytes));
      const result = await readAll({
        splits: (where) => splits.of(file, where),
        open: splits.reader.bind(splits) as never,
      });
      const places = rows.map((_, id) => `in, line ${(header + rows.slice(0, id).join("")).split("\n").length}`);
      expect(result).toEqual({ values: records, places, bad: [] });
    },
  );
  await fc.assert(property, { numRuns: 40, seed: 1 });
});

test("a record of 16 MiB gets through, and one over the limit does not", async () => {
  const big = "x".repeat(16 * 1024 * 1024);
  const lengths = (await read(`a,b\n1,"${big}"\n2,y\n`)).values.map(
    (value) => String((value as { b: string }).b).length,
  );
  expect(lengths).toEqual([big.length, 1]);
  expect(await read(`{"a":1}\n{"a":"${big}${big}"}\n{"a":3}`)).toEqual({
    values: [{ a: 1 }, { a: 3 }],
    places: ["in, line 1", "in, line 3"],
    bad: ["in, line 2: the record is longer than the limit of 32 MiB"],
  });
  await expect(read(`a,b\n1,"${big}${big}\n2,y\n`)).rejects.toThrow("in, line 2: the record is longer");
});

test("a folder gives its data files, and a glob those it matches", async () => {
  for (const name of ["d/1.csv", "d/sub/2.csv", "d/3.txt", "d/.4.csv", "d/_5"]) save(name, `n\n${/\d/.exec(name)}`);
  expect((await readAll(files("d"))).values).toEqual([{ n: 1 }, { n: 3 }, { n: 2 }]);
  expect((await readAll(files("d/**/*.csv"))).places).toEqual(["d/1.csv, line 2", "d/sub/2.csv, line 2"]);
  expect((await readAll(files(join(directory, "d/*.txt")))).values).toEqual([{ n: 3 }]);
  await expect(files("e").check!({ directory })).rejects.toThrow("there is no file or folder");
  await expect(files("d/*.json").check!({ directory })).rejects.toThrow("there are no files in");
});

test("reading does not resume in a file that was replaced", async () => {
  const source = files(save("in", "n\n1\n2\n"));
  const [split] = await source.splits(context());
  const { position } = await (await source.open(split!, undefined, context())).read(1);
  save("in", "n\n3\n4\n");
  await expect((await source.open(split!, position, context())).read(1)).rejects.toThrow("the file has changed");
});

test("a watched folder gives files once they are quiet, and survives a broken one", async () => {
  const source = files(".", { watch: "1h", columns: { n: "integer" } });
  const age = (name: string, seconds: number): void => utimesSync(join(directory, name), seconds, seconds);
  save("a.csv", "n\n1");
  expect((await readAll(source)).values).toEqual([]);
  age("a.csv", 1);
  age(save("b.csv", "other\n1"), 1);
  expect(await readAll(source)).toMatchObject({
    values: [{ n: 1 }],
    bad: [expect.stringContaining("b.csv: there is no column n")],
  });
  age("a.csv", 2);
  await source.splits(context());
  expect(warnings).toEqual([expect.stringContaining("a.csv has changed")]);
});
