package millrace.bench;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;

/** Appends the lines that bench/probe/probe.ts defines. One belongs to each reader and each writer. */
final class Probe {
  private static final int REPORT_EVERY_MS = 25;

  private final Path file;
  private long unreported;
  private long reportedAt;

  Probe(String file) {
    this.file = Path.of(file);
  }

  /** Looks at the clock, so call it for many records at a time. */
  void read(long records, boolean last) {
    unreported += records;
    long now = System.currentTimeMillis();
    if (!last && now - reportedAt < REPORT_EVERY_MS) return;
    append("read", "\"records\":" + unreported);
    unreported = 0;
    reportedAt = now;
  }

  void append(String kind, String fields) {
    append(kind, System.currentTimeMillis(), fields);
  }

  void append(String kind, long at, String fields) {
    var line = "{\"kind\":\"" + kind + "\",\"at\":" + at + "," + fields + "}\n";
    try {
      Files.writeString(file, line, StandardOpenOption.CREATE, StandardOpenOption.APPEND);
    } catch (IOException failure) {
      throw new UncheckedIOException(failure);
    }
  }
}
