package millrace.bench;

import java.io.Serializable;
import java.util.Map;
import org.apache.flink.configuration.Configuration;
import org.apache.flink.shaded.jackson2.com.fasterxml.jackson.core.JsonProcessingException;
import org.apache.flink.shaded.jackson2.com.fasterxml.jackson.databind.ObjectMapper;

/**
 * One run of one job, as the harness asks for it in JSON.
 *
 * @param probe the file that progress and checksums are appended to
 * @param sql the script, for a job written in SQL
 * @param rate records a second, for the paced job
 * @param settings Flink options, laid over those that every job gets
 */
public record Request(
    String job, long count, int parallelism, String probe, String sql, int rate, Map<String, String> settings)
    implements Serializable {

  static Request parse(String json) throws JsonProcessingException {
    return new ObjectMapper().readValue(json, Request.class);
  }

  Configuration configuration() {
    var configuration = new Configuration();
    configuration.setString("parallelism.default", String.valueOf(parallelism));
    settings.forEach(configuration::setString);
    return configuration;
  }
}
