package millrace.parity;

import static java.time.Duration.ofMillis;

import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.StreamSupport;
import org.apache.flink.api.common.functions.AggregateFunction;
import org.apache.flink.api.common.functions.CoGroupFunction;
import org.apache.flink.api.common.functions.JoinFunction;
import org.apache.flink.api.common.typeinfo.Types;
import org.apache.flink.api.java.functions.KeySelector;
import org.apache.flink.shaded.jackson2.com.fasterxml.jackson.databind.JsonNode;
import org.apache.flink.streaming.api.datastream.DataStream;
import org.apache.flink.streaming.api.datastream.KeyedStream;
import org.apache.flink.streaming.api.datastream.SingleOutputStreamOperator;
import org.apache.flink.streaming.api.functions.co.ProcessJoinFunction;
import org.apache.flink.streaming.api.functions.windowing.WindowFunction;
import org.apache.flink.streaming.api.windowing.assigners.EventTimeSessionWindows;
import org.apache.flink.streaming.api.windowing.assigners.SlidingEventTimeWindows;
import org.apache.flink.streaming.api.windowing.assigners.TumblingEventTimeWindows;
import org.apache.flink.streaming.api.windowing.assigners.WindowAssigner;
import org.apache.flink.streaming.api.windowing.windows.GlobalWindow;
import org.apache.flink.streaming.api.windowing.windows.TimeWindow;
import org.apache.flink.util.Collector;
import org.apache.flink.util.OutputTag;

/** The jobs of test/parity/scripted-jobs.ts, in Flink's DataStream API. */
final class ScriptedJobs {
  private static final OutputTag<Event> LATE = new OutputTag<>("late", Types.POJO(Event.class));
  private static final KeySelector<Event, String> KEY = event -> event.key;

  private ScriptedJobs() {}

  static void build(Script script, JsonNode job) {
    String kind = job.get("kind").asText();
    script.output("out", switch (kind) {
      case "window" -> window(script, job);
      case "cascade" -> cascade(script, job);
      case "count-window" -> countWindow(script, job);
      case "rolling" -> ids(job.get("by").asText().equals("maxBy") ? keyed(script, 0).maxBy("n") : keyed(script, 0).minBy("n"));
      case "timers" -> union(script, job).keyBy(KEY).process(new Processes.Timers());
      case "two-inputs" -> keyed(script, 0).connect(keyed(script, 1)).process(new Processes.TwoInputs());
      case "broadcast" -> keyed(script, 0).connect(script.input(1).broadcast(Processes.RULES)).process(new Processes.Broadcast());
      case "interval-join" -> intervalJoin(script, job);
      case "window-join" -> windowJoin(script, job);
      default -> throw new IllegalArgumentException("there is no job " + kind);
    });
  }

  private static DataStream<String> window(Script script, JsonNode job) {
    var windows = union(script, job).keyBy(KEY).window(assigner(job.get("window")));
    windows.allowedLateness(ofMillis(job.path("lateness").asLong())).sideOutputLateData(LATE);
    // The order in which sessions merge is left open, and with it the order of their records.
    boolean sorted = job.get("window").get("type").asText().endsWith("session");
    SingleOutputStreamOperator<?> results = switch (job.get("by").asText()) {
      case "sum" -> windows.aggregate(new SumOfIds(), new Described(), Types.LONG, Types.STRING);
      case "maxBy" -> windows.maxBy("n");
      case "minBy" -> windows.minBy("n");
      case "reduce" -> windows.reduce((first, second) -> first.id > second.id ? first : second);
      default -> windows.apply(
          (key, window, events, out) -> out.collect(describe(key, window, idList(events, sorted))), Types.STRING);
    };
    if (job.path("late").asBoolean()) script.output("late", ids(results.getSideOutput(LATE)));
    return results.map(result -> result instanceof Event event ? "" + event.id : (String) result, Types.STRING);
  }

  private static DataStream<String> cascade(Script script, JsonNode job) {
    return keyed(script, 0)
        .window(assigner(job.get("window")))
        .allowedLateness(ofMillis(job.path("lateness").asLong()))
        .aggregate(new SumOfIds())
        .windowAll(TumblingEventTimeWindows.of(ofMillis(job.get("size").asLong())))
        .apply((window, sums, out) -> {
          var all = StreamSupport.stream(sums.spliterator(), false).sorted().map(String::valueOf);
          out.collect(describe("all", window, all.collect(Collectors.joining(","))));
        }, Types.STRING);
  }

  private static DataStream<String> countWindow(Script script, JsonNode job) {
    long size = job.get("size").asLong();
    var events = keyed(script, 0);
    var windows = job.has("slide") ? events.countWindow(size, job.get("slide").asLong()) : events.countWindow(size);
    WindowFunction<Event, String, String, GlobalWindow> list = (key, window, all, out) -> out.collect(idList(all, false));
    return windows.apply(list, Types.STRING);
  }

  private static DataStream<String> intervalJoin(Script script, JsonNode job) {
    var pairs = keyed(script, 0)
        .intervalJoin(keyed(script, 1))
        .between(ofMillis(job.get("lower").asLong()), ofMillis(job.get("upper").asLong()))
        .sideOutputLeftLateData(LATE)
        .sideOutputRightLateData(LATE)
        .process(new ProcessJoinFunction<Event, Event, String>() {
          @Override
          public void processElement(Event left, Event right, Context context, Collector<String> out) {
            out.collect(left.id + "+" + right.id);
          }
        });
    script.output("late", ids(pairs.getSideOutput(LATE)));
    return pairs;
  }

  /** Flink's window join is inner. A full one is written with coGroup. */
  private static DataStream<String> windowJoin(Script script, JsonNode job) {
    var assigner = assigner(job.get("window"));
    var lateness = ofMillis(job.path("lateness").asLong());
    if (job.get("type").asText().equals("inner")) {
      JoinFunction<Event, Event, String> pair = (left, right) -> left.id + "+" + right.id;
      return script.input(0).join(script.input(1)).where(KEY).equalTo(KEY)
          .window(assigner).allowedLateness(lateness).apply(pair, Types.STRING);
    }
    CoGroupFunction<Event, Event, String> pairs = (lefts, rights, out) -> {
      for (var left : lefts) for (var right : rights) out.collect(left.id + "+" + right.id);
      if (!rights.iterator().hasNext()) for (var left : lefts) out.collect(left.id + "+");
      if (!lefts.iterator().hasNext()) for (var right : rights) out.collect("+" + right.id);
    };
    return script.input(0).coGroup(script.input(1)).where(KEY).equalTo(KEY)
        .window(assigner).allowedLateness(lateness).apply(pairs, Types.STRING);
  }

  private static WindowAssigner<Object, TimeWindow> assigner(JsonNode window) {
    var size = ofMillis(window.path("size").asLong());
    var offset = ofMillis(window.path("offset").asLong());
    return switch (window.get("type").asText()) {
      case "tumbling" -> TumblingEventTimeWindows.of(size, offset);
      case "sliding" -> SlidingEventTimeWindows.of(size, ofMillis(window.get("slide").asLong()), offset);
      case "session" -> EventTimeSessionWindows.withGap(size);
      default -> EventTimeSessionWindows.withDynamicGap(event -> ((Event) event).n);
    };
  }

  private static KeyedStream<Event, String> keyed(Script script, int input) {
    return script.input(input).keyBy(KEY);
  }

  private static DataStream<Event> union(Script script, JsonNode job) {
    var all = script.input(0);
    for (int input = 1; input < job.path("inputs").asInt(1); input++) all = all.union(script.input(input));
    return all;
  }

  private static DataStream<String> ids(DataStream<Event> events) {
    return events.map(event -> "" + event.id, Types.STRING);
  }

  private static String idList(Iterable<Event> events, boolean sorted) {
    var ids = StreamSupport.stream(events.spliterator(), false).map(event -> event.id);
    return (sorted ? ids.sorted() : ids).map(String::valueOf).collect(Collectors.joining(","));
  }

  private static String describe(String key, TimeWindow window, Object value) {
    return String.join(" ", List.of(key, "" + window.getStart(), "" + window.getEnd(), "" + value));
  }

  private static final class Described implements WindowFunction<Long, String, String, TimeWindow> {
    @Override
    public void apply(String key, TimeWindow window, Iterable<Long> sum, Collector<String> out) {
      out.collect(describe(key, window, sum.iterator().next()));
    }
  }

  private static final class SumOfIds implements AggregateFunction<Event, Long, Long> {
    @Override
    public Long createAccumulator() {
      return 0L;
    }

    @Override
    public Long add(Event event, Long sum) {
      return sum + event.id;
    }

    @Override
    public Long merge(Long first, Long second) {
      return first + second;
    }

    @Override
    public Long getResult(Long sum) {
      return sum;
    }
  }
}
