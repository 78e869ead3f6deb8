package millrace.bench;

import java.io.Serializable;
import java.util.Arrays;
import org.apache.flink.api.connector.sink2.Sink;
import org.apache.flink.api.connector.sink2.SinkWriter;

/** The twins of bench/probe/sinks.ts. */
final class Sinks {
  private Sinks() {}

  interface RowHash<T> extends Serializable {
    int of(T row);
  }

  /** Counts rows, and reports once, when its input has ended. */
  private abstract static class Writer<T> implements SinkWriter<T> {
    final Probe probe;
    long rows;
    long lastRowAt;

    Writer(Request request) {
      probe = new Probe(request.probe());
    }

    abstract void ended();

    void written(int sum) {
      probe.append("written", lastRowAt, "\"rows\":" + rows + ",\"sum\":" + sum);
    }

    @Override
    public void flush(boolean endOfInput) {
      if (endOfInput) ended();
    }

    @Override
    public void close() {}
  }

  static <T> Sink<T> checksum(Request request, RowHash<T> hash) {
    return context ->
        new Writer<T>(request) {
          int sum;

          @Override
          public void write(T row, Context context) {
            rows++;
            lastRowAt = CoarseClock.now;
            sum += hash.of(row);
          }

          @Override
          void ended() {
            written(sum);
          }
        };
  }

  static Sink<Total> lastTotals(Request request, int keys) {
    return context ->
        new Writer<Total>(request) {
          final long[] totals = new long[keys];

          @Override
          public void write(Total total, Context context) {
            rows++;
            lastRowAt = CoarseClock.now;
            totals[total.key - Fare.FIRST_DRIVER] = total.value;
          }

          @Override
          void ended() {
            int sum = 0;
            for (int key = 0; key < keys; key++) sum += totals[key] == 0 ? 0 : Hash.of(key, totals[key]);
            written(sum);
          }
        };
  }

  static <T> Sink<T> progress(Request request) {
    return context ->
        new Writer<T>(request) {
          @Override
          public void write(T row, Context context) {
            if (++rows % 1024 == 0) probe.read(1024, false);
          }

          @Override
          void ended() {
            probe.read(rows % 1024, true);
          }
        };
  }

  static Sink<Fare> delays(Request request) {
    return context ->
        new Writer<Fare>(request) {
          final long[] buckets = new long[1024];

          @Override
          public void write(Fare fare, Context context) {
            if (rows++ == 0) probe.append("began", "\"pid\":" + ProcessHandle.current().pid());
            if (fare.rideId * 3 < request.count()) return;
            buckets[(int) (50 * Math.log(Math.max(1, System.nanoTime() / 1000 - fare.startTime)))]++;
          }

          @Override
          void ended() {
            probe.append("delays", "\"buckets\":" + Arrays.toString(buckets));
          }
        };
  }
}
