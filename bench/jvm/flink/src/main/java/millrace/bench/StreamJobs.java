package millrace.bench;

import java.time.Duration;
import org.apache.flink.api.common.eventtime.WatermarkStrategy;
import org.apache.flink.api.common.functions.AggregateFunction;
import org.apache.flink.api.common.functions.OpenContext;
import org.apache.flink.api.common.state.ValueState;
import org.apache.flink.api.common.state.ValueStateDescriptor;
import org.apache.flink.api.common.typeinfo.Types;
import org.apache.flink.streaming.api.datastream.DataStream;
import org.apache.flink.streaming.api.environment.StreamExecutionEnvironment;
import org.apache.flink.streaming.api.functions.KeyedProcessFunction;
import org.apache.flink.streaming.api.functions.windowing.WindowFunction;
import org.apache.flink.streaming.api.windowing.assigners.EventTimeSessionWindows;
import org.apache.flink.streaming.api.windowing.assigners.SlidingEventTimeWindows;
import org.apache.flink.streaming.api.windowing.assigners.TumblingEventTimeWindows;
import org.apache.flink.streaming.api.windowing.assigners.WindowAssigner;
import org.apache.flink.streaming.api.windowing.windows.TimeWindow;
import org.apache.flink.util.Collector;

/** The workloads that are written with the DataStream API. Each has a twin of its name in bench/jobs. */
record StreamJobs(StreamExecutionEnvironment env, Request request) {
  private static final int SHUFFLE_KEYS = 1000;

  void build() {
    switch (request.job()) {
      case "shuffle" -> shuffle();
      case "window-dense" -> windows(200, TumblingEventTimeWindows.of(Duration.ofSeconds(100)));
      case "sliding" -> windows(200, SlidingEventTimeWindows.of(Duration.ofMinutes(10), Duration.ofSeconds(10)));
      case "sessions" -> windows(10_000, EventTimeSessionWindows.withGap(Duration.ofSeconds(20)));
      case "hourly-tips" -> checksum(hourlyTips());
      case "hourly-tips-printed" -> hourlyTips().map(best -> best.end + "," + best.key + "," + best.value).print();
      case "long-rides" -> rides()
          .keyBy(ride -> ride.rideId)
          .process(new LongRides())
          .sinkTo(Sinks.checksum(request, rideId -> Hash.fold(0, rideId)));
      case "rides-and-fares" -> ridesAndFares();
      case "paced" -> untimed(new UniformFares(SHUFFLE_KEYS).paced(request.rate()))
          .keyBy(fare -> fare.driverId)
          .process(new RunningFare())
          .sinkTo(Sinks.delays(request));
      default -> throw new IllegalArgumentException("there is no job " + request.job());
    }
  }

  private void shuffle() {
    untimed(new UniformFares(SHUFFLE_KEYS))
        .keyBy(fare -> fare.driverId)
        .process(new RunningTips())
        .sinkTo(Sinks.lastTotals(request, SHUFFLE_KEYS));
  }

  private void windows(int keys, WindowAssigner<Object, TimeWindow> windows) {
    checksum(tipsPerDriver(timed(new UniformFares(keys)), windows));
  }

  private DataStream<Total> hourlyTips() {
    var hours = TumblingEventTimeWindows.of(Duration.ofHours(1));
    return tipsPerDriver(timed(Taxi.fares()), hours)
        .windowAll(hours)
        .reduce((a, b) -> a.value > b.value || (a.value == b.value && a.key < b.key) ? a : b);
  }

  private void ridesAndFares() {
    rides()
        .filter(ride -> ride.isStart)
        .keyBy(ride -> ride.rideId)
        .connect(timed(Taxi.fares()).keyBy(fare -> fare.rideId))
        .process(new RidesAndFares())
        .sinkTo(Sinks.checksum(
            request, pair -> Hash.fold(Hash.of(pair.f0.rideId, pair.f0.passengerCnt), pair.f1.totalFare)));
  }

  private void checksum(DataStream<Total> totals) {
    totals.sinkTo(Sinks.checksum(request, total -> Hash.fold(Hash.of(total.key, total.end), total.value)));
  }

  private DataStream<Fare> untimed(Generator<Fare> fares) {
    return from(fares, Fare.class, WatermarkStrategy.noWatermarks());
  }

  private DataStream<Fare> timed(Generator<Fare> fares) {
    var inOrder = WatermarkStrategy.<Fare>forMonotonousTimestamps();
    return from(fares, Fare.class, inOrder.withTimestampAssigner((fare, none) -> fare.startTime));
  }

  private DataStream<Ride> rides() {
    var withinMinute = WatermarkStrategy.<Ride>forBoundedOutOfOrderness(Duration.ofMinutes(1));
    return from(Taxi.rides(), Ride.class, withinMinute.withTimestampAssigner((ride, none) -> ride.eventTime));
  }

  private <T> DataStream<T> from(Generator<T> generator, Class<T> type, WatermarkStrategy<T> watermarks) {
    var source = new GeneratorSource<>(request, request.count(), generator, Types.POJO(type));
    return env.fromSource(source, watermarks, type.getSimpleName());
  }

  private static DataStream<Total> tipsPerDriver(DataStream<Fare> fares, WindowAssigner<Object, TimeWindow> windows) {
    return fares.keyBy(fare -> fare.driverId).window(windows).aggregate(new SumTips(), new NameTotal());
  }

  private static final class SumTips implements AggregateFunction<Fare, Total, Total> {
    @Override
    public Total createAccumulator() {
      return new Total();
    }

    @Override
    public Total add(Fare fare, Total total) {
      total.value += fare.tip;
      return total;
    }

    @Override
    public Total merge(Total first, Total second) {
      first.value += second.value;
      return first;
    }

    @Override
    public Total getResult(Total total) {
      return total;
    }
  }

  private static final class NameTotal implements WindowFunction<Total, Total, Integer, TimeWindow> {
    @Override
    public void apply(Integer key, TimeWindow window, Iterable<Total> totals, Collector<Total> out) {
      var total = totals.iterator().next();
      total.key = key;
      total.start = window.getStart();
      total.end = window.getEnd();
      out.collect(total);
    }
  }

  /** Adds each fare's tip to its driver's total. Heap state is changed in place, which saves a second look-up. */
  private abstract static class Running<Out> extends KeyedProcessFunction<Integer, Fare, Out> {
    private transient ValueState<Total> state;

    @Override
    public void open(OpenContext context) {
      state = getRuntimeContext().getState(new ValueStateDescriptor<>("total", Total.class));
    }

    Total add(Fare fare) throws Exception {
      var total = state.value();
      if (total == null) {
        total = new Total();
        total.key = fare.driverId;
        state.update(total);
      }
      total.value += fare.tip;
      return total;
    }
  }

  private static final class RunningTips extends Running<Total> {
    @Override
    public void processElement(Fare fare, Context context, Collector<Total> out) throws Exception {
      out.collect(add(fare));
    }
  }

  private static final class RunningFare extends Running<Fare> {
    @Override
    public void processElement(Fare fare, Context context, Collector<Fare> out) throws Exception {
      fare.tip = (int) add(fare).value;
      out.collect(fare);
    }
  }
}
