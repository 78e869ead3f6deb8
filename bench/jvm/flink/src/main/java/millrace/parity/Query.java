package millrace.parity;

import java.nio.file.Files;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;
import org.apache.flink.shaded.jackson2.com.fasterxml.jackson.databind.JsonNode;
import org.apache.flink.table.api.TableDescriptor;
import org.apache.flink.table.api.bridge.java.StreamTableEnvironment;
import org.apache.flink.util.FileUtils;

/** Runs SQL statements in streaming mode. The last is a SELECT, whose rows are written by Flink's own JSON format. */
final class Query {
  /** SET belongs to Flink's SQL client; the table environment does not take it. */
  private static final Pattern SET = Pattern.compile("SET\\s+'(.+)'\\s*=\\s*'(.*)'");

  private Query() {}

  static List<String> run(JsonNode statements) throws Exception {
    var env = Main.environment(1);
    var tables = StreamTableEnvironment.create(env);
    tables.getConfig().setLocalTimeZone(ZoneId.of("UTC"));
    int last = statements.size() - 1;
    for (int i = 0; i < last; i++) {
      var setting = SET.matcher(statements.get(i).asText());
      if (setting.matches()) tables.getConfig().set(setting.group(1), setting.group(2));
      else tables.executeSql(statements.get(i).asText());
    }

    var folder = Files.createTempDirectory("millrace-parity-");
    try {
      var sink = TableDescriptor.forConnector("filesystem")
          .option("path", folder.toUri().toString())
          .option("json.encode.decimal-as-plain-number", "true")
          .format("json");
      var query = tables.sqlQuery(statements.get(last).asText());
      tables.createStatementSet().addInsert(sink.build(), query).attachAsDataStream();
      Main.execute(env);

      var rows = new ArrayList<String>();
      for (var file : folder.toFile().listFiles()) rows.addAll(Files.readAllLines(file.toPath()));
      return rows;
    } finally {
      FileUtils.deleteDirectory(folder.toFile());
    }
  }
}
