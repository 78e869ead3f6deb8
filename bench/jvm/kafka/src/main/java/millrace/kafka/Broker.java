package millrace.kafka;

import java.util.stream.Stream;
import kafka.server.KafkaConfig;
import kafka.server.KafkaRaftServer;
import kafka.tools.StorageTool;
import org.apache.kafka.common.utils.Time;
import org.apache.kafka.common.utils.Utils;

/** A KRaft broker and controller in one. Takes a properties file, and then options for formatting a new log folder. */
public final class Broker {
  public static void main(String[] args) throws Exception {
    var format = Stream.of("format", "--ignore-formatted", "--config");
    if (StorageTool.execute(Stream.concat(format, Stream.of(args)).toArray(String[]::new), System.err) != 0) {
      System.exit(1);
    }
    var server = new KafkaRaftServer(KafkaConfig.fromProps(Utils.loadProps(args[0]), false), Time.SYSTEM);
    server.startup();
    System.err.println("the broker is ready");
    server.awaitShutdown();
  }
}
