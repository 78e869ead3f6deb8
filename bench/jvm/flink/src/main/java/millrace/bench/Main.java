package millrace.bench;

import java.io.BufferedReader;
import java.io.InputStreamReader;
import java.nio.charset.StandardCharsets;
import java.util.concurrent.Executors;
import org.apache.flink.configuration.Configuration;
import org.apache.flink.runtime.entrypoint.StandaloneSessionClusterEntrypoint;
import org.apache.flink.runtime.minicluster.MiniCluster;
import org.apache.flink.runtime.minicluster.MiniClusterConfiguration;
import org.apache.flink.runtime.taskexecutor.TaskExecutorResourceUtils;
import org.apache.flink.runtime.taskexecutor.TaskManagerRunner;
import org.apache.flink.streaming.api.environment.StreamExecutionEnvironment;

/**
 * A JVM that the harness drives. Each line of its input is a command and a Request, and is answered with the line
 * "done". It exits when a command fails and when its input closes, so it cannot outlive the harness.
 */
public final class Main {
  private static MiniCluster miniCluster;

  public static void main(String[] args) throws Exception {
    var input = new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8));
    var commands = Executors.newSingleThreadExecutor();
    for (String line; (line = input.readLine()) != null; ) {
      var parts = line.split(" ", 2);
      commands.execute(() -> {
        try {
          obey(parts[0], Request.parse(parts[1]));
          System.out.println("done");
        } catch (Throwable failure) {
          failure.printStackTrace();
          Runtime.getRuntime().halt(1);
        }
      });
    }
    Runtime.getRuntime().halt(0);
  }

  private static void obey(String command, Request request) throws Exception {
    var configuration = request.configuration();
    switch (command) {
      case "run" -> miniCluster(configuration).executeJobBlocking(jobOf(request).getStreamGraph().getJobGraph());
      case "generate" -> GeneratorAlone.run(request);
      case "jobmanager" -> new StandaloneSessionClusterEntrypoint(configuration).startCluster();
      case "taskmanager" ->
          TaskManagerRunner.runTaskManagerProcessSecurely(TaskExecutorResourceUtils.adjustForLocalExecution(configuration));
      case "submit" -> jobOf(request).executeAsync(request.job());
      default -> throw new IllegalArgumentException("there is no command " + command);
    }
  }

  private static StreamExecutionEnvironment jobOf(Request request) {
    var env = new StreamExecutionEnvironment(request.configuration());
    if (request.sql() == null) new StreamJobs(env, request).build();
    else SqlJob.build(env, request);
    return env;
  }

  /** The cluster stays up between jobs, and with it what the JIT has compiled. */
  private static MiniCluster miniCluster(Configuration configuration) throws Exception {
    if (miniCluster == null) {
      int slots = Integer.parseInt(configuration.getString("taskmanager.numberOfTaskSlots", "3"));
      var builder = new MiniClusterConfiguration.Builder().setConfiguration(configuration).withRandomPorts();
      miniCluster = new MiniCluster(builder.setNumSlotsPerTaskManager(slots).build());
      miniCluster.start();
    }
    return miniCluster;
  }
}
