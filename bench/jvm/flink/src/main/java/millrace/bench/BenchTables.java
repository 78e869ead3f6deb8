package millrace.bench;

import java.util.Locale;
import java.util.Set;
import org.apache.flink.api.connector.sink2.Sink;
import org.apache.flink.configuration.ConfigOption;
import org.apache.flink.configuration.ConfigOptions;
import org.apache.flink.table.connector.ChangelogMode;
import org.apache.flink.table.connector.sink.DynamicTableSink;
import org.apache.flink.table.connector.sink.SinkV2Provider;
import org.apache.flink.table.connector.source.DynamicTableSource;
import org.apache.flink.table.connector.source.ScanTableSource;
import org.apache.flink.table.connector.source.SourceProvider;
import org.apache.flink.table.data.RowData;
import org.apache.flink.table.factories.DynamicTableSinkFactory;
import org.apache.flink.table.factories.DynamicTableSourceFactory;
import org.apache.flink.table.types.DataType;
import org.apache.flink.table.types.logical.DecimalType;
import org.apache.flink.table.types.logical.LogicalType;

/** The SQL connector 'bench': Nexmark's tables, by their names, and the checksum and progress sinks. */
public final class BenchTables implements DynamicTableSourceFactory, DynamicTableSinkFactory {
  static final ConfigOption<String> SINK = ConfigOptions.key("sink").stringType().noDefaultValue();

  /** The run being planned. Flink makes the factory itself, so there is no constructor to pass it to. */
  static Request request;

  @Override
  public String factoryIdentifier() {
    return "bench";
  }

  @Override
  public Set<ConfigOption<?>> requiredOptions() {
    return Set.of();
  }

  @Override
  public Set<ConfigOption<?>> optionalOptions() {
    return Set.of(SINK);
  }

  @Override
  public DynamicTableSource createDynamicTableSource(Context context) {
    var table = Nexmark.valueOf(context.getObjectIdentifier().getObjectName().toUpperCase(Locale.ROOT));
    return new Events(table, context.getPhysicalRowDataType());
  }

  @Override
  public DynamicTableSink createDynamicTableSink(Context context) {
    if (context.getCatalogTable().getOptions().get(SINK.key()).equals("progress")) {
      return new Results(Sinks.progress(request));
    }
    var types = context.getPhysicalRowDataType().getLogicalType().getChildren().toArray(LogicalType[]::new);
    return new Results(Sinks.checksum(request, row -> hashOf(row, types)));
  }

  private static int hashOf(RowData row, LogicalType[] types) {
    int hash = 0;
    for (int at = 0; at < types.length; at++) {
      if (row.isNullAt(at)) {
        hash = Hash.fold(hash, -1);
        continue;
      }
      hash = switch (types[at].getTypeRoot()) {
        case BIGINT -> Hash.fold(hash, row.getLong(at));
        case VARCHAR -> Hash.fold(hash, row.getString(at).toString());
        case TIMESTAMP_WITHOUT_TIME_ZONE -> Hash.fold(hash, row.getTimestamp(at, 3).getMillisecond());
        case DECIMAL -> {
          var type = (DecimalType) types[at];
          var decimal = row.getDecimal(at, type.getPrecision(), type.getScale()).toBigDecimal();
          yield Hash.fold(hash, decimal.scaleByPowerOfTen(type.getScale()).longValue());
        }
        default -> throw new IllegalArgumentException("the checksum does not cover " + types[at]);
      };
    }
    return hash;
  }

  private record Events(Nexmark table, DataType rowType) implements ScanTableSource {
    @Override
    public ScanRuntimeProvider getScanRuntimeProvider(ScanContext context) {
      long rows = table.rowsIn(request.count());
      return SourceProvider.of(
          new GeneratorSource<>(request, rows, table.generator(), context.<RowData>createTypeInformation(rowType)));
    }

    @Override
    public ChangelogMode getChangelogMode() {
      return ChangelogMode.insertOnly();
    }

    @Override
    public DynamicTableSource copy() {
      return this;
    }

    @Override
    public String asSummaryString() {
      return table.name();
    }
  }

  private record Results(Sink<RowData> sink) implements DynamicTableSink {
    @Override
    public SinkRuntimeProvider getSinkRuntimeProvider(DynamicTableSink.Context context) {
      return SinkV2Provider.of(sink);
    }

    @Override
    public ChangelogMode getChangelogMode(ChangelogMode requested) {
      return ChangelogMode.insertOnly();
    }

    @Override
    public DynamicTableSink copy() {
      return this;
    }

    @Override
    public String asSummaryString() {
      return "results";
    }
  }
}
