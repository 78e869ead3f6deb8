import { once } from "node:events";
import { createServer } from "node:http";
import { describe, expect, onTestFinished, test } from "vitest";
import { seed } from "#labs/web/seed";
import { runLab, saved, shownOnPage } from "./run-lab.fixture.js";
import { jsonLines, shuffled } from "./taxi.fixture.js";
import { ANSWERS, generated, messageOf, untidy } from "./web.fixture.js";

const fileOf = (events) => saved({ events }, ["events"], (all) => all.map(messageOf).join("\n"));

test("generated events are out of order, by less than 15 seconds", () => {
  let latest = 0;
  const lags = generated(50_000).map(({ event_time }) => {
    latest = Math.max(latest, event_time);
    return latest - event_time;
  });
  expect(Math.max(...lags)).toBeGreaterThan(10_000);
  expect(Math.max(...lags)).toBeLessThan(15_000);
});

describe.each(Object.entries(ANSWERS))("%s", (lab, answer) => {
  test.each([1, 3])("from the generator at parallelism %i", async (parallelism) => {
    const lines = jsonLines(answer(generated(1800)));
    expect(await runLab(lab, {}, { parallelism })).toMatchObject({ lines, stateEntries: 0 });
  });

  test("from a file in any row order, with nulls", async () => {
    const events = untidy(1800);
    expect((await runLab(lab, fileOf(shuffled(events)))).lines).toEqual(jsonLines(answer(events)));
  });
});

test.each(["web-traffic", "web-enrich", "web-sessions"])("%s prints what its page shows", async (lab) => {
  const { count, lines } = shownOnPage(lab);
  expect((await runLab(lab, { count, format: undefined })).lines).toEqual(lines);
});

test("a visitor's text stays text, in a terminal and in a spreadsheet", async () => {
  const events = fileOf([{ event_time: Date.UTC(2024, 0, 1), ip: "NULL", host: "=1+1 \u001b[2J\n" }]);
  const { text } = await runLab("web-sessions", { ...events, format: "text" });
  expect(text).toContain(String.raw`ip="NULL" host="=1+1 \u001b[2J\n" session_start=2024-01-01T00:00:00.000Z`);
  expect((await runLab("web-sessions", { ...events, format: "csv" })).text).toContain(`,"'=1+1`);
});

test("web-enrich asks the service that is named, tries again, and gives {} where that does not help", async () => {
  const place = { country: "NL", state: "Zeeland", city: "Goes" };
  const answers = {
    plain: () => [200, JSON.stringify(place)],
    "a&b=c": () => [200, JSON.stringify({ country_code: "NL", region_name: "Zeeland", city_name: "Goes" })],
    flaky: (attempt) => (attempt < 3 ? [503, ""] : answers.plain()),
    down: () => [500, JSON.stringify(place)],
    html: () => [200, "<html>"],
    long: () => [200, JSON.stringify({ ...place, more: "x".repeat(100_000) })],
  };
  const asked = {};
  const server = createServer((request, response) => {
    const { ip, key } = Object.fromEntries(new URL(request.url, "http://127.0.0.1").searchParams);
    asked[ip] = (asked[ip] ?? 0) + 1;
    const [status, body] = key === "k" ? answers[ip](asked[ip]) : [401, ""];
    response.writeHead(status).end(body);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => server.close().closeAllConnections());

  const events = [...Object.keys(answers), null].map((ip) => ({ ...generated(1)[0], ip }));
  const geoUrl = `http://127.0.0.1:${server.address().port}/?key=k`;
  const { lines } = await runLab("web-enrich", { ...fileOf(events), geoUrl });
  const expected = events.map(({ ip, event_time, ...rest }, i) => ({
    table: "processed_events",
    ip,
    event_timestamp: event_time,
    ...rest,
    geodata: JSON.stringify(i < 3 ? place : {}),
  }));
  expect(lines).toEqual(jsonLines(expected));
  expect(asked).toEqual({ plain: 1, "a&b=c": 1, flaky: 3, down: 3, html: 3, long: 3 });
});

test.each([
  [{ count: 5, events: "e.csv" }, "--count and --events each name an input"],
  [{ count: 5, endless: true }, "--count and --endless"],
  [{ topic: "t" }, "--topic needs --kafka"],
  [{ stream: "s" }, "--stream needs its server"],
  [{ postgres: "unused", output: "out" }, "leave out --output"],
  [{ geoUrl: "geo" }, "--geo-url must be a URL"],
])("%j is refused", async (options, message) => {
  await expect(runLab("web-enrich", options)).rejects.toThrow(message);
});

test.each([
  [{}, "either --kafka BROKERS or --stream NAME"],
  [{ stream: "s", topic: "t" }, "--topic goes with --kafka"],
  [{ stream: "s" }, "--stream needs its server"],
])("lab seed refuses %j", async (flags, message) => {
  await expect(seed(flags)).rejects.toThrow(message);
});
