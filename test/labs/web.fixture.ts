// Web events, and each web lab's answer: once by plain loops, and once as queries for Postgres to run.
import { eventOf } from "#labs/web/events";

const FIVE_MINUTES_MS = 300_000;

export const generated = (count) => Array.from({ length: count }, (_, i) => eventOf(i + 1));

/** Generated events, among which some have no host or no address, and some have text that needs quoting. */
export function untidy(count) {
  const changes = [{ host: null }, { ip: null }, { host: "bücher.example" }, { referrer: `it's "here",\\\t\n` }];
  return generated(count).map((event, i) => ({ ...event, ...changes[i % 23] }));
}

/** An event as a file or a topic has it. */
export const messageOf = (event) => JSON.stringify({ ...event, event_time: new Date(event.event_time).toISOString() });

function grouped(events, keyOf) {
  const groups = new Map();
  for (const event of events) {
    const key = JSON.stringify(keyOf(event));
    if (!groups.has(key)) groups.set(key, []);
    groups.get(key).push(event);
  }
  return [...groups].map(([key, members]) => [JSON.parse(key), members]);
}

function hits(events, table, fieldsOf) {
  const keyOf = (event) => ({
    event_hour: event.event_time - (event.event_time % FIVE_MINUTES_MS),
    ...fieldsOf(event),
  });
  return grouped(events, keyOf).map(([key, members]) => ({
    table,
    ...key,
    num_hits: key.host === null ? 0 : members.length,
  }));
}

function sessionsOf([key, members]) {
  const sessions = [];
  for (const time of members.map((event) => event.event_time).sort((a, b) => a - b)) {
    if (!(time <= sessions.at(-1)?.session_end)) sessions.push({ table: "web_sessions", ...key, session_start: time });
    const session = sessions.at(-1);
    session.session_end = time + FIVE_MINUTES_MS;
    session.num_events = (session.num_events ?? 0) + 1;
  }
  return sessions;
}

export const ANSWERS = {
  "web-traffic": (events) => [
    ...hits(events, "processed_events_aggregated", ({ host }) => ({ host })),
    ...hits(events, "processed_events_aggregated_source", ({ host, referrer }) => ({ host, referrer })),
  ],
  "web-sessions": (events) => grouped(events, ({ ip, host }) => ({ ip, host })).flatMap(sessionsOf),
};

const WINDOW = "date_bin('5 minutes', event_time, '1970-01-01')";

/** For each of the labs' tables: its columns, and what it must hold, given a table `events`. */
const QUERIES = {
  processed_events_aggregated: ["*", `SELECT ${WINDOW}, host, count(host) FROM events GROUP BY 1, 2`],
  processed_events_aggregated_source: [
    "*",
    `SELECT ${WINDOW}, host, referrer, count(host) FROM events GROUP BY 1, 2, 3`,
  ],
  processed_events: [
    "ip, event_timestamp, referrer, host, url, geodata::json->>'country'",
    "SELECT *, 'Sampleland' FROM events",
  ],
  web_sessions: [
    "*",
    `SELECT ip, host, min(event_time), max(event_time) + '5 minutes', count(*)
     FROM (
       SELECT *, count(*) FILTER (WHERE pause > '5 minutes') OVER (PARTITION BY ip, host ORDER BY event_time) AS session
       FROM (SELECT *, event_time - lag(event_time) OVER (PARTITION BY ip, host ORDER BY event_time) AS pause FROM events) e
     ) numbered
     GROUP BY ip, host, session`,
  ],
};

/** Postgres parses the messages itself. */
export async function storeEvents(postgres, messages) {
  await postgres.query("CREATE TABLE events (ip text, event_time timestamp(3), referrer text, host text, url text)");
  await postgres.query("INSERT INTO events SELECT * FROM json_populate_recordset(NULL::events, $1)", [`[${messages}]`]);
}

/** A table's rows and those that Postgres computes, as sorted text. A row that is there twice is listed twice. */
export async function tableAndAnswer(postgres, table) {
  const [columns, answer] = QUERIES[table];
  const rowsOf = async (query) =>
    (await postgres.query(`SELECT r::text FROM (${query}) r ORDER BY 1`)).map(({ r }) => r);
  return { actual: await rowsOf(`SELECT ${columns} FROM ${table}`), expected: await rowsOf(answer) };
}
