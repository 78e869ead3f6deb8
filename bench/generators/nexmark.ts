// Nexmark's auction site. Events come in rounds of 50, which are 5 ms apart: a person, three auctions and 46 bids.
// Nexmark.java is the twin.
import type { Source } from "millrace";
import { numbered } from "#labs/generator";
import { draw } from "../probe/hash.js";
import { BEGINNING } from "./beginning.js";

const [TEXT, WHOLE, TIME] = ["STRING", "BIGINT", "TIMESTAMP(3)"];

export const NEXMARK_COLUMNS: Record<string, Record<string, string>> = {
  person: {
    id: WHOLE,
    name: TEXT,
    emailAddress: TEXT,
    creditCard: TEXT,
    city: TEXT,
    state: TEXT,
    dateTime: TIME,
    extra: TEXT,
  },
  auction: {
    id: WHOLE,
    itemName: TEXT,
    description: TEXT,
    initialBid: WHOLE,
    reserve: WHOLE,
    dateTime: TIME,
    expires: TIME,
    seller: WHOLE,
    category: WHOLE,
    extra: TEXT,
  },
  bid: { auction: WHOLE, bidder: WHOLE, price: WHOLE, channel: TEXT, url: TEXT, dateTime: TIME, extra: TEXT },
};

const STATES = ["AZ", "CA", "ID", "OR", "WA", "WY"];
// The lengths bring a person to about 200 bytes, an auction to 500 and a bid to 100.
const WORDS = texts(12);
const PHRASES = texts(50);
const PERSON_EXTRAS = texts(130);
const AUCTION_EXTRAS = texts(380);

function texts(length: number): string[] {
  return Array.from({ length: 1024 }, (_, text) =>
    String.fromCharCode(...Array.from({ length }, (_, at) => 97 + draw(text, at, 26))),
  );
}

const pick = (pool: string[], id: number, field: number): string => pool[draw(id, field, pool.length)];
const timeOf = (round: number): number => BEGINNING + round * 5;
const price = (id: number): number => (1000 + draw(id, 10, 9000)) * (1 + draw(id, 11, 10_000));

/** Usually the hot id, which changes with every hundredth; one time in `coldOneIn`, any of the `active` newest. */
function recent(newest: number, coldOneIn: number, active: number, id: number, field: number): number {
  if (draw(id, field, coldOneIn) > 0) return newest - ((newest - 1) % 100);
  return Math.max(1, newest - draw(id, field + 1, active));
}

function person(id: number) {
  return {
    id,
    name: pick(WORDS, id, 1),
    emailAddress: pick(WORDS, id, 2),
    creditCard: pick(WORDS, id, 3),
    city: pick(WORDS, id, 4),
    state: pick(STATES, id, 5),
    dateTime: timeOf(id),
    extra: pick(PERSON_EXTRAS, id, 6),
  };
}

function auction(id: number) {
  const round = Math.ceil(id / 3);
  const initialBid = price(id);
  return {
    id,
    itemName: pick(WORDS, id, 1),
    description: pick(PHRASES, id, 2),
    initialBid,
    reserve: initialBid + draw(id, 3, 10_000),
    dateTime: timeOf(round),
    expires: timeOf(round) + 1 + draw(id, 4, 2000),
    seller: recent(round, 4, 1000, id, 5),
    category: 10 + draw(id, 7, 5),
    extra: pick(AUCTION_EXTRAS, id, 8),
  };
}

function bid(id: number) {
  const round = Math.ceil(id / 46) | 0;
  return {
    auction: recent(round * 3, 2, 100, id, 1),
    bidder: recent(round, 4, 1000, id, 3),
    price: price(id),
    channel: pick(WORDS, id, 5),
    url: pick(PHRASES, id, 6),
    dateTime: timeOf(round),
    extra: pick(WORDS, id, 7),
  };
}

/** The three tables that `events` events make. */
export function nexmark(events: number): Record<"person" | "auction" | "bid", Source<{ dateTime: number }>> {
  const rounds = Math.floor(events / 50);
  return {
    person: numbered("person", rounds, 0, person),
    auction: numbered("auction", rounds * 3, 0, auction),
    bid: numbered("bid", rounds * 46, 0, bid),
  };
}
