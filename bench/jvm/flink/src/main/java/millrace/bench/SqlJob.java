package millrace.bench;

import java.util.Locale;
import org.apache.flink.streaming.api.environment.StreamExecutionEnvironment;
import org.apache.flink.table.api.TableDescriptor;
import org.apache.flink.table.api.bridge.java.StreamTableEnvironment;

/** Runs a script of bench/sql: its tables are created, and each of its queries ends in a checksum. */
final class SqlJob {
  private SqlJob() {}

  static void build(StreamExecutionEnvironment env, Request request) {
    BenchTables.request = request;
    var tables = StreamTableEnvironment.create(env);
    for (var table : Nexmark.values()) {
      tables.executeSql(
          "CREATE TABLE %s (%s, WATERMARK FOR `dateTime` AS `dateTime` - INTERVAL '4' SECOND) WITH ('connector' = 'bench')"
              .formatted(table.name().toLowerCase(Locale.ROOT), table.columns));
    }

    var inserts = tables.createStatementSet();
    for (var statement : request.sql().replaceAll("(?m)^--.*$", "").strip().split(";")) {
      if (statement.strip().startsWith("CREATE")) {
        tables.executeSql(statement);
        continue;
      }
      var query = tables.sqlQuery(statement);
      var sink = query.getResolvedSchema().getColumn("progress").isPresent() ? "progress" : "checksum";
      inserts.addInsert(TableDescriptor.forConnector("bench").option(BenchTables.SINK, sink).build(), query);
    }
    inserts.attachAsDataStream();
  }
}
