package millrace.bench;

import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.apache.flink.api.connector.source.ReaderOutput;
import org.apache.flink.api.connector.source.SourceReader;
import org.apache.flink.api.connector.source.SourceReaderContext;
import org.apache.flink.api.connector.source.lib.NumberSequenceSource.NumberSequenceSplit;
import org.apache.flink.core.io.InputStatus;

/**
 * Reads one split of a GeneratorSource. It also keeps from running far ahead of the other readers in this JVM, which
 * would fill Flink's state with records that wait for a watermark. Millrace does that by itself; Flink's watermark
 * alignment is paced by the wall clock, too coarsely for event time that passes this fast.
 */
final class GeneratorReader<T> implements SourceReader<T, NumberSequenceSplit>, Consumer<T> {
  private static final int IDS_PER_POLL = 256;
  private static final double MAX_LEAD_RECORDS = 200_000;
  private static final Set<GeneratorReader<?>> READING = ConcurrentHashMap.newKeySet();

  private final Generator<T> generator;
  private final SourceReaderContext context;
  private final Probe probe;
  private final long count;
  private final int step;
  private final double maxLead;
  private final CompletableFuture<Void> assigned = new CompletableFuture<>();
  private ReaderOutput<T> output;
  /** 0 until the split has come. */
  private long nextId;
  private long emitted;
  private volatile double fractionRead;

  GeneratorReader(Request request, long count, Generator<T> generator, SourceReaderContext context) {
    this.generator = generator;
    this.context = context;
    this.count = count;
    this.probe = new Probe(request.probe());
    this.step = request.parallelism();
    this.maxLead = MAX_LEAD_RECORDS * step / request.count();
  }

  @Override
  public void start() {
    READING.add(this);
    if (nextId == 0) context.sendSplitRequest();
  }

  @Override
  public InputStatus pollNext(ReaderOutput<T> output) {
    if (nextId == 0 || isAhead()) return InputStatus.NOTHING_AVAILABLE;
    this.output = output;
    int polled = 0;
    for (; polled < IDS_PER_POLL && nextId <= count && generator.isDue(nextId); polled++) {
      long id = nextId;
      nextId += step;
      generator.emit(id, nextId > count ? Long.MAX_VALUE : nextId, this);
    }
    fractionRead = (double) nextId / count;
    probe.read(emitted, nextId > count);
    emitted = 0;
    if (nextId > count) return InputStatus.END_OF_INPUT;
    return polled == IDS_PER_POLL ? InputStatus.MORE_AVAILABLE : InputStatus.NOTHING_AVAILABLE;
  }

  @Override
  public void accept(T record) {
    emitted++;
    output.collect(record);
  }

  private boolean isAhead() {
    for (var other : READING) {
      if (fractionRead > other.fractionRead + maxLead) return true;
    }
    return false;
  }

  @Override
  public CompletableFuture<Void> isAvailable() {
    if (nextId == 0) return assigned;
    return new CompletableFuture<Void>().completeOnTimeout(null, 1, TimeUnit.MILLISECONDS);
  }

  @Override
  public List<NumberSequenceSplit> snapshotState(long checkpoint) {
    if (nextId == 0 || nextId > count) return List.of();
    return List.of(new NumberSequenceSplit(String.valueOf(nextId), nextId, count));
  }

  @Override
  public void addSplits(List<NumberSequenceSplit> splits) {
    nextId = splits.get(0).from();
    assigned.complete(null);
  }

  @Override
  public void notifyNoMoreSplits() {
    if (nextId == 0) nextId = count + 1;
    assigned.complete(null);
  }

  @Override
  public void close() {
    READING.remove(this);
  }
}
