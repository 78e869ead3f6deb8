package millrace.bench;

import java.io.Serializable;
import java.util.ArrayDeque;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.Stream;

/**
 * The twin of packages/labs/src/taxi. It takes the same short cuts, so that neither engine wins in the generator:
 * the fields of a ride share their draws, and java.util.Random's arithmetic is done without its atomic updates.
 */
final class Taxi implements Serializable {
  static final long BEGINNING = 1_577_880_000_000L;
  private static final int MS_BETWEEN_RIDES = 20_000;
  private static final int HORIZON_TICKS = 600 * 3 + 4;
  private static final long MULTIPLIER = 0x5deece66dL;

  private final double[] gaussians = new double[64];
  private int drawn;
  private long state;

  static Generator<Fare> fares() {
    var taxi = new Taxi();
    return (id, nextId, out) -> out.accept(taxi.fareOf(id));
  }

  /** Ride n starts at tick n, and each event is delivered up to three ticks after it happens. */
  static Generator<Ride> rides() {
    var taxi = new Taxi();
    List<ArrayDeque<Ride>> due = Stream.generate(ArrayDeque<Ride>::new).limit(HORIZON_TICKS).toList();
    return (id, nextId, out) -> {
      var start = taxi.startOf(id);
      int minutes = taxi.minutes();
      due.get(slotOf(id, id, 0x9e3779b1)).add(start);
      due.get(slotOf(id + minutes * 3, id, 0x85ebca6b)).add(start.endedAt(start.eventTime + minutes * 60_000L));
      for (long tick = id; tick < Math.min(nextId, id + HORIZON_TICKS); tick++) {
        var events = due.get((int) (tick % HORIZON_TICKS));
        while (!events.isEmpty()) out.accept(events.pollLast());
      }
    };
  }

  private static int slotOf(long tick, long id, int multiplier) {
    return (int) ((tick + (((int) id * multiplier) >>> 30)) % HORIZON_TICKS);
  }

  private Fare fareOf(long id) {
    int driver = driverOf(id);
    seed(id);
    int tolls = id % 10 == 0 ? whole(0, 5, 2.5, 0.625) : 0;
    return new Fare(id, driver, BEGINNING + MS_BETWEEN_RIDES * id, whole(0, 60, 10, 15), tolls, minutes());
  }

  /** Leaves the draws seeded with the id. */
  private Ride startOf(long id) {
    var ride = new Ride();
    ride.rideId = id;
    ride.isStart = true;
    ride.eventTime = BEGINNING + MS_BETWEEN_RIDES * id;
    ride.driverId = Fare.FIRST_DRIVER + driverOf(id);
    ride.taxiId = ride.driverId;
    seed(id + 42);
    ride.endLon = real(-74.15f, -73.6f);
    ride.endLat = real(40.4f, 41.1f);
    seed(id);
    ride.startLon = real(-74.15f, -73.6f);
    ride.startLat = real(40.4f, 41.1f);
    ride.passengerCnt = (short) whole(1, 4, 2.5, 0.375);
    return ride;
  }

  private int minutes() {
    return whole(0, 600, 20, 40);
  }

  private int driverOf(long id) {
    seed(id);
    while (true) {
      int bits = next(31);
      if (bits - bits % 200 + 199 >= 0) return bits % 200;
    }
  }

  private int whole(int min, int max, double mean, double deviation) {
    for (int index = 0; ; index++) {
      int value = (int) Math.round(deviation * gaussian(index) + mean);
      if (value >= min && value <= max) return value;
    }
  }

  private float real(float min, float max) {
    for (int index = 0; ; index++) {
      float value = (float) ((max - min) / 8 * gaussian(index)) + (min + max) / 2;
      if (value >= min && value <= max) return value;
    }
  }

  private double gaussian(int index) {
    while (index >= drawn) {
      double x = 2 * nextDouble() - 1;
      double y = 2 * nextDouble() - 1;
      double square = x * x + y * y;
      if (square >= 1 || square == 0) continue;
      double scale = Math.sqrt(-2 * Math.log(square) / square);
      gaussians[drawn++] = x * scale;
      gaussians[drawn++] = y * scale;
    }
    return gaussians[index];
  }

  private void seed(long seed) {
    state = seed ^ MULTIPLIER;
    drawn = 0;
  }

  private double nextDouble() {
    return (((long) next(26) << 27) + next(27)) * 0x1p-53;
  }

  private int next(int bits) {
    state = (state * MULTIPLIER + 11) & ((1L << 48) - 1);
    return (int) (state >>> (48 - bits));
  }
}
