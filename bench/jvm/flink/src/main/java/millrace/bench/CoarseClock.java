package millrace.bench;

import java.util.Timer;
import java.util.TimerTask;

/** The wall clock, up to 10 ms behind. Unlike the real one, it costs nothing to read for every row. */
final class CoarseClock {
  static volatile long now = System.currentTimeMillis();

  static {
    var tick =
        new TimerTask() {
          @Override
          public void run() {
            now = System.currentTimeMillis();
          }
        };
    new Timer("coarse clock", true).schedule(tick, 0, 10);
  }

  private CoarseClock() {}
}
