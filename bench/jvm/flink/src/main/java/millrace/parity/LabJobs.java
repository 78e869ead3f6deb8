package millrace.parity;

import java.io.UncheckedIOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import org.apache.flink.api.common.eventtime.BoundedOutOfOrdernessWatermarks;
import org.apache.flink.api.common.eventtime.WatermarkOutput;
import org.apache.flink.api.common.eventtime.WatermarkStrategy;
import org.apache.flink.api.common.state.ValueStateDescriptor;
import org.apache.flink.api.common.typeinfo.Types;
import org.apache.flink.api.java.functions.KeySelector;
import org.apache.flink.api.java.tuple.Tuple3;
import org.apache.flink.shaded.jackson2.com.fasterxml.jackson.core.JsonProcessingException;
import org.apache.flink.shaded.jackson2.com.fasterxml.jackson.databind.JsonNode;
import org.apache.flink.streaming.api.datastream.DataStream;
import org.apache.flink.streaming.api.environment.StreamExecutionEnvironment;
import org.apache.flink.streaming.api.functions.KeyedProcessFunction;
import org.apache.flink.streaming.api.functions.co.KeyedCoProcessFunction;
import org.apache.flink.streaming.api.windowing.assigners.EventTimeSessionWindows;
import org.apache.flink.streaming.api.windowing.assigners.TumblingEventTimeWindows;
import org.apache.flink.util.Collector;

/** The labs that use the stream API, at parallelism 3. Records stay JSON text, since speed is of no account here. */
final class LabJobs {
  private static final Queue<String> ROWS = new ConcurrentLinkedQueue<>();
  private static final KeySelector<String, Long> RIDE_ID = record -> field(record, "rideId").asLong();
  private static final ValueStateDescriptor<String> FIRST = new ValueStateDescriptor<>("first", Types.STRING);
  private static final TumblingEventTimeWindows HOURS = TumblingEventTimeWindows.of(Duration.ofHours(1));

  private LabJobs() {}

  static List<String> run(JsonNode question) throws Exception {
    var env = Main.environment(3);
    var inputs = new ArrayList<DataStream<String>>();
    for (var input : question.get("inputs")) inputs.add(read(env, input));
    var first = inputs.get(0);
    String lab = question.get("lab").asText();
    DataStream<String> rows = switch (lab) {
      case "ride-cleansing" -> first
          .filter(ride -> inNewYork(ride, "start") && inNewYork(ride, "end"))
          .map(ride -> field(ride, "rideId") + " " + field(ride, "isStart"));
      case "rides-and-fares", "expiring-state" -> first
          .filter(ride -> field(ride, "isStart").asBoolean())
          .keyBy(RIDE_ID)
          .connect(inputs.get(1).keyBy(RIDE_ID))
          .process(new Enrichment(lab.equals("expiring-state")));
      case "driver-tips" -> driverTips(first).map(LabJobs::tipsRow);
      case "hourly-tips" -> driverTips(first)
          .windowAll(HOURS)
          .reduce((a, b) -> a.f2 > b.f2 || a.f2.equals(b.f2) && a.f1 < b.f1 ? a : b)
          .map(LabJobs::tipsRow);
      case "long-rides" -> first.keyBy(RIDE_ID).process(new LongRides());
      case "web-sessions" -> sessions(first);
      default -> throw new IllegalArgumentException("there is no lab " + lab);
    };
    ROWS.clear();
    rows.map(row -> ROWS.add(row));
    Main.execute(env);
    return List.copyOf(ROWS);
  }

  /** Flink's own watermarks, asked for after every record rather than every 200 ms, so that each run is the same. */
  private static DataStream<String> read(StreamExecutionEnvironment env, JsonNode input) {
    var records = new ArrayList<String>();
    for (var record : input.get("records")) records.add(record.toString());
    String timeField = input.get("time").asText();
    var bound = Duration.ofMillis(input.get("outOfOrder").asLong());
    WatermarkStrategy<String> strategy = context -> new BoundedOutOfOrdernessWatermarks<>(bound) {
      @Override
      public void onEvent(String record, long time, WatermarkOutput output) {
        super.onEvent(record, time, output);
        onPeriodicEmit(output);
      }
    };
    return env.fromData(records).setParallelism(1)
        .assignTimestampsAndWatermarks(strategy.withTimestampAssigner((record, none) -> field(record, timeField).asLong()));
  }

  private static JsonNode field(String record, String name) {
    try {
      return Main.JSON.readTree(record).get(name);
    } catch (JsonProcessingException error) {
      throw new UncheckedIOException(error);
    }
  }

  private static boolean inNewYork(String ride, String place) {
    double lon = field(ride, place + "Lon").asDouble();
    double lat = field(ride, place + "Lat").asDouble();
    return !(lon > -73.7 || lon < -74.05 || lat > 41.0 || lat < 40.5);
  }

  /** The hour's end, the driver, and the tips in cents. */
  private static DataStream<Tuple3<Long, Long, Long>> driverTips(DataStream<String> fares) {
    return fares.keyBy(fare -> field(fare, "driverId").asLong()).window(HOURS).apply((driver, hour, all, out) -> {
      long cents = 0;
      for (var fare : all) cents += Math.round(field(fare, "tip").asDouble() * 100);
      out.collect(Tuple3.of(hour.getEnd(), driver, cents));
    }, Types.<Tuple3<Long, Long, Long>>TUPLE(Types.LONG, Types.LONG, Types.LONG));
  }

  private static String tipsRow(Tuple3<Long, Long, Long> tips) {
    return tips.f0 + " " + tips.f1 + " " + tips.f2;
  }

  private static DataStream<String> sessions(DataStream<String> events) {
    return events
        .keyBy(event -> field(event, "ip").asText() + " " + field(event, "host").asText())
        .window(EventTimeSessionWindows.withGap(Duration.ofMinutes(5)))
        .apply((visitor, session, all, out) -> {
          int count = 0;
          for (var event : all) count++;
          out.collect(visitor + " " + session.getStart() + " " + session.getEnd() + " " + count);
        }, Types.STRING);
  }

  /** Joins a START with its fare, and reports either the pairs or what expires alone. */
  private static final class Enrichment extends KeyedCoProcessFunction<Long, String, String, String> {
    private final boolean expiring;

    Enrichment(boolean expiring) {
      this.expiring = expiring;
    }

    @Override
    public void processElement1(String ride, Context context, Collector<String> out) throws Exception {
      var fare = meet(ride, context);
      if (fare != null) pair(ride, fare, out);
    }

    @Override
    public void processElement2(String fare, Context context, Collector<String> out) throws Exception {
      var ride = meet(fare, context);
      if (ride != null) pair(ride, fare, out);
    }

    @Override
    public void onTimer(long time, OnTimerContext context, Collector<String> out) throws Exception {
      var alone = getRuntimeContext().getState(FIRST).value();
      if (alone != null) out.collect((field(alone, "isStart") == null ? "fare " : "ride ") + context.getCurrentKey());
      getRuntimeContext().getState(FIRST).clear();
    }

    private String meet(String record, Context context) throws Exception {
      var first = getRuntimeContext().getState(FIRST);
      var partner = first.value();
      first.update(partner == null ? record : null);
      if (expiring) context.timerService().registerEventTimeTimer(context.timestamp());
      return partner;
    }

    private void pair(String ride, String fare, Collector<String> out) {
      if (!expiring) out.collect(field(ride, "rideId") + " " + field(fare, "rideId") + " " + field(fare, "totalFare"));
    }
  }

  /** Decides each ride two hours after its START, by whether an END has come that is no later than that. */
  private static final class LongRides extends KeyedProcessFunction<Long, String, String> {
    private static final ValueStateDescriptor<Long> END = new ValueStateDescriptor<>("end", Types.LONG);

    @Override
    public void processElement(String ride, Context context, Collector<String> out) throws Exception {
      if (!field(ride, "isStart").asBoolean()) getRuntimeContext().getState(END).update(context.timestamp());
      else context.timerService().registerEventTimeTimer(context.timestamp() + Duration.ofHours(2).toMillis());
    }

    @Override
    public void onTimer(long limit, OnTimerContext context, Collector<String> out) throws Exception {
      var end = getRuntimeContext().getState(END).value();
      if (end == null || end > limit) out.collect("" + context.getCurrentKey());
    }
  }
}
