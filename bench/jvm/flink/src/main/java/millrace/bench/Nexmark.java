package millrace.bench;

import static millrace.bench.Hash.draw;

import java.util.Arrays;
import java.util.stream.IntStream;
import org.apache.flink.table.data.GenericRowData;
import org.apache.flink.table.data.RowData;
import org.apache.flink.table.data.StringData;
import org.apache.flink.table.data.TimestampData;
import org.apache.flink.table.data.binary.BinaryStringData;

/** The twin of bench/generators/nexmark.ts, in the planner's own row format so that nothing is converted. */
enum Nexmark {
  PERSON(
      1,
      "id BIGINT, name STRING, emailAddress STRING, creditCard STRING, city STRING, state STRING, "
          + "`dateTime` TIMESTAMP(3), extra STRING"),
  AUCTION(
      3,
      "id BIGINT, itemName STRING, description STRING, initialBid BIGINT, reserve BIGINT, `dateTime` TIMESTAMP(3), "
          + "expires TIMESTAMP(3), seller BIGINT, category BIGINT, extra STRING"),
  BID(46, "auction BIGINT, bidder BIGINT, price BIGINT, channel STRING, url STRING, `dateTime` TIMESTAMP(3), extra STRING");

  private static final StringData[] STATES = encode("AZ", "CA", "ID", "OR", "WA", "WY");
  private static final StringData[] WORDS = texts(12);
  private static final StringData[] PHRASES = texts(50);
  private static final StringData[] PERSON_EXTRAS = texts(130);
  private static final StringData[] AUCTION_EXTRAS = texts(380);

  final int perRound;
  final String columns;

  Nexmark(int perRound, String columns) {
    this.perRound = perRound;
    this.columns = columns;
  }

  long rowsIn(long events) {
    return events / 50 * perRound;
  }

  Generator<RowData> generator() {
    return switch (this) {
      case PERSON -> (id, nextId, out) -> out.accept(person(id));
      case AUCTION -> (id, nextId, out) -> out.accept(auction(id));
      case BID -> (id, nextId, out) -> out.accept(bid(id));
    };
  }

  private static RowData person(long id) {
    return GenericRowData.of(
        id,
        pick(WORDS, id, 1),
        pick(WORDS, id, 2),
        pick(WORDS, id, 3),
        pick(WORDS, id, 4),
        pick(STATES, id, 5),
        timeOf(id, 0),
        pick(PERSON_EXTRAS, id, 6));
  }

  private static RowData auction(long id) {
    long round = (id + 2) / 3;
    long initialBid = price(id);
    return GenericRowData.of(
        id,
        pick(WORDS, id, 1),
        pick(PHRASES, id, 2),
        initialBid,
        initialBid + draw(id, 3, 10_000),
        timeOf(round, 0),
        timeOf(round, 1 + draw(id, 4, 2000)),
        recent(round, 4, 1000, id, 5),
        10L + draw(id, 7, 5),
        pick(AUCTION_EXTRAS, id, 8));
  }

  private static RowData bid(long id) {
    long round = (id + 45) / 46;
    return GenericRowData.of(
        recent(round * 3, 2, 100, id, 1),
        recent(round, 4, 1000, id, 3),
        price(id),
        pick(WORDS, id, 5),
        pick(PHRASES, id, 6),
        timeOf(round, 0),
        pick(WORDS, id, 7));
  }

  private static long recent(long newest, int coldOneIn, int active, long id, int field) {
    if (draw(id, field, coldOneIn) > 0) return newest - (newest - 1) % 100;
    return Math.max(1, newest - draw(id, field + 1, active));
  }

  private static long price(long id) {
    return (1000L + draw(id, 10, 9000)) * (1 + draw(id, 11, 10_000));
  }

  private static TimestampData timeOf(long round, int laterMs) {
    return TimestampData.fromEpochMillis(Taxi.BEGINNING + round * 5 + laterMs);
  }

  private static StringData pick(StringData[] pool, long id, int field) {
    return pool[draw(id, field, pool.length)];
  }

  private static StringData[] texts(int length) {
    var texts = IntStream.range(0, 1024).mapToObj(text -> {
      var letters = new char[length];
      for (int at = 0; at < length; at++) letters[at] = (char) ('a' + draw(text, at, 26));
      return new String(letters);
    });
    return encode(texts.toArray(String[]::new));
  }

  /** Each keeps both its String and its bytes, so Flink pays for neither. */
  private static StringData[] encode(String... texts) {
    var encoded = Arrays.stream(texts).map(BinaryStringData::fromString).toArray(BinaryStringData[]::new);
    for (var text : encoded) text.ensureMaterialized();
    return encoded;
  }
}
