package millrace.bench;

import java.util.function.Consumer;

/** Runs a generator on one thread with no engine, to show how much of a workload's time is its. */
final class GeneratorAlone implements Consumer<Object> {
  /** Records are kept for a while, or the JIT would not make them at all. */
  private final Object[] kept = new Object[1024];
  private int records;

  static void run(Request request) {
    Generator<?> generator = switch (request.job()) {
      case "uniform-fares" -> new UniformFares(200);
      case "taxi-fares" -> Taxi.fares();
      case "taxi-rides" -> Taxi.rides();
      case "nexmark-bids" -> Nexmark.BID.generator();
      default -> throw new IllegalArgumentException("there is no generator " + request.job());
    };
    var probe = new Probe(request.probe());
    var alone = new GeneratorAlone();
    for (long id = 1; id <= request.count(); id += 1024) {
      long last = Math.min(id + 1023, request.count());
      probe.read(alone.drain(generator, id, last), last == request.count());
    }
  }

  private <T> int drain(Generator<T> generator, long first, long last) {
    records = 0;
    Consumer<T> out = this::accept;
    for (long id = first; id <= last; id++) generator.emit(id, id + 1, out);
    return records;
  }

  @Override
  public void accept(Object record) {
    kept[records++ & 1023] = record;
  }
}
