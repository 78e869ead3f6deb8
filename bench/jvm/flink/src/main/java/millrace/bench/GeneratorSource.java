package millrace.bench;

import java.util.Collection;
import java.util.List;
import java.util.stream.LongStream;
import org.apache.flink.api.common.typeinfo.TypeInformation;
import org.apache.flink.api.connector.source.Boundedness;
import org.apache.flink.api.connector.source.Source;
import org.apache.flink.api.connector.source.SourceReader;
import org.apache.flink.api.connector.source.SourceReaderContext;
import org.apache.flink.api.connector.source.SplitEnumerator;
import org.apache.flink.api.connector.source.SplitEnumeratorContext;
import org.apache.flink.api.connector.source.lib.NumberSequenceSource;
import org.apache.flink.api.connector.source.lib.NumberSequenceSource.NumberSequenceSplit;
import org.apache.flink.api.java.typeutils.ResultTypeQueryable;
import org.apache.flink.core.io.SimpleVersionedSerializer;

/**
 * Runs a generator over the ids 1 to `count`. Flink's DataGeneratorSource gives each subtask one stretch of ids,
 * which would put them far apart in event time; here they interleave, as they do in Millrace's generators.
 */
final class GeneratorSource<T>
    implements Source<T, NumberSequenceSplit, Collection<NumberSequenceSplit>>, ResultTypeQueryable<T> {
  private final Request request;
  private final Generator<T> generator;
  private final TypeInformation<T> type;
  private final NumberSequenceSource ids;

  GeneratorSource(Request request, long count, Generator<T> generator, TypeInformation<T> type) {
    this.request = request;
    this.generator = generator;
    this.type = type;
    this.ids = new InterleavedIds(count);
  }

  private static final class InterleavedIds extends NumberSequenceSource {
    InterleavedIds(long count) {
      super(1, count);
    }

    @Override
    protected List<NumberSequenceSplit> splitNumberRange(long from, long to, int splits) {
      return LongStream.rangeClosed(1, Math.min(splits, to))
          .mapToObj(first -> new NumberSequenceSplit(String.valueOf(first), first, to))
          .toList();
    }
  }

  @Override
  public SourceReader<T, NumberSequenceSplit> createReader(SourceReaderContext context) {
    return new GeneratorReader<>(request, ids.getTo(), generator, context);
  }

  @Override
  public Boundedness getBoundedness() {
    return Boundedness.BOUNDED;
  }

  @Override
  public TypeInformation<T> getProducedType() {
    return type;
  }

  @Override
  public SplitEnumerator<NumberSequenceSplit, Collection<NumberSequenceSplit>> createEnumerator(
      SplitEnumeratorContext<NumberSequenceSplit> context) {
    return ids.createEnumerator(context);
  }

  @Override
  public SplitEnumerator<NumberSequenceSplit, Collection<NumberSequenceSplit>> restoreEnumerator(
      SplitEnumeratorContext<NumberSequenceSplit> context, Collection<NumberSequenceSplit> saved) {
    return ids.restoreEnumerator(context, saved);
  }

  @Override
  public SimpleVersionedSerializer<NumberSequenceSplit> getSplitSerializer() {
    return ids.getSplitSerializer();
  }

  @Override
  public SimpleVersionedSerializer<Collection<NumberSequenceSplit>> getEnumeratorCheckpointSerializer() {
    return ids.getEnumeratorCheckpointSerializer();
  }
}
