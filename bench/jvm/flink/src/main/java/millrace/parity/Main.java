package millrace.parity;

import java.io.BufferedReader;
import java.io.InputStreamReader;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.apache.flink.configuration.Configuration;
import org.apache.flink.runtime.minicluster.MiniCluster;
import org.apache.flink.runtime.minicluster.MiniClusterConfiguration;
import org.apache.flink.shaded.jackson2.com.fasterxml.jackson.databind.JsonNode;
import org.apache.flink.shaded.jackson2.com.fasterxml.jackson.databind.ObjectMapper;
import org.apache.flink.streaming.api.environment.StreamExecutionEnvironment;
import org.apache.flink.util.ExceptionUtils;

/**
 * Flink's side of test/parity. Each line of input is a question in JSON, which has a "script", a "lab" or
 * "statements". Each line of output is an answer: the question's "name", with its "rows" or Flink's "error".
 */
public final class Main {
  static final ObjectMapper JSON = new ObjectMapper();

  /** Scripts share a job, since starting one costs more than playing them. */
  private static final int SCRIPTS_PER_JOB = 25;

  private static MiniCluster cluster;

  public static void main(String[] args) {
    try {
      var input = new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8));
      var settings = new MiniClusterConfiguration.Builder().withRandomPorts().setNumSlotsPerTaskManager(3);
      cluster = new MiniCluster(settings.build());
      cluster.start();

      var scripts = new ArrayList<JsonNode>();
      for (String line; (line = input.readLine()) != null; ) {
        var question = JSON.readTree(line);
        if (question.has("script")) scripts.add(question);
        else if (question.has("lab")) answer(question, "rows", LabJobs.run(question));
        else query(question);
        if (scripts.size() == SCRIPTS_PER_JOB) play(scripts);
      }
      if (!scripts.isEmpty()) play(scripts);
      cluster.close();
      System.exit(0);
    } catch (Throwable failure) {
      failure.printStackTrace();
      System.exit(1);
    }
  }

  static StreamExecutionEnvironment environment(int parallelism) {
    return new StreamExecutionEnvironment(new Configuration()).setParallelism(parallelism);
  }

  static void execute(StreamExecutionEnvironment env) throws Exception {
    cluster.executeJobBlocking(env.getStreamGraph().getJobGraph());
  }

  private static void play(List<JsonNode> questions) throws Exception {
    var env = environment(1).setBufferTimeout(0);
    var scripts = questions.stream().map(question -> new Script(env, question)).toList();
    for (int i = 0; i < scripts.size(); i++) ScriptedJobs.build(scripts.get(i), questions.get(i).get("job"));
    execute(env);
    for (int i = 0; i < scripts.size(); i++) answer(questions.get(i), "rows", scripts.get(i).rows());
    questions.clear();
  }

  /** That Flink refuses a query, or fails on it, is an answer too. */
  private static void query(JsonNode question) throws Exception {
    try {
      answer(question, "rows", Query.run(question.get("statements")));
    } catch (Exception | AssertionError failure) {
      if (System.getenv("FLINK_TRACES") != null) System.err.println(ExceptionUtils.stringifyException(failure));
      Throwable cause = failure;
      while (cause.getCause() != null && cause.getCause().getMessage() != null) cause = cause.getCause();
      answer(question, "error", String.valueOf(cause.getMessage()).strip().lines().findFirst().orElse(""));
    }
  }

  private static void answer(JsonNode question, String field, Object value) throws Exception {
    System.out.println(JSON.writeValueAsString(Map.of("name", question.get("name"), field, value)));
  }
}
