package millrace.bench;

import java.util.function.Consumer;

/** The twin of bench/generators/uniform-fares.ts. */
record UniformFares(int keys) implements Generator<Fare> {
  @Override
  public void emit(long id, long nextId, Consumer<Fare> out) {
    out.accept(fareOf(id, Taxi.BEGINNING + id));
  }

  private Fare fareOf(long id, long time) {
    int bits = Hash.of(id, 0);
    return new Fare(id, (bits >>> 8) % keys, time, bits & 31, (bits >>> 5) & 3, (bits >>> 7) & 63);
  }

  /** Fares as they fall due at `rate` a second. Their time is when that was, in microseconds of the monotonic clock. */
  Generator<Fare> paced(int rate) {
    return new Generator<Fare>() {
      /** When id 0 would have been due. */
      Long originUs;

      long dueUs(long id) {
        long offsetUs = id * 1_000_000 / rate;
        if (originUs == null) originUs = System.nanoTime() / 1000 - offsetUs;
        return originUs + offsetUs;
      }

      @Override
      public boolean isDue(long id) {
        return dueUs(id) <= System.nanoTime() / 1000;
      }

      @Override
      public void emit(long id, long nextId, Consumer<Fare> out) {
        out.accept(fareOf(id, dueUs(id)));
      }
    };
  }
}
