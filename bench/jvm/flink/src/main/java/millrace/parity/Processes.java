package millrace.parity;

import java.util.ArrayList;
import java.util.List;
import org.apache.flink.api.common.state.ListStateDescriptor;
import org.apache.flink.api.common.state.MapStateDescriptor;
import org.apache.flink.api.common.state.ValueStateDescriptor;
import org.apache.flink.api.common.typeinfo.Types;
import org.apache.flink.streaming.api.TimerService;
import org.apache.flink.streaming.api.functions.KeyedProcessFunction;
import org.apache.flink.streaming.api.functions.co.KeyedBroadcastProcessFunction;
import org.apache.flink.streaming.api.functions.co.KeyedCoProcessFunction;
import org.apache.flink.util.Collector;

/** The process functions of test/parity/scripted-processes.ts, which says what each does. */
final class Processes {
  static final MapStateDescriptor<Long, Long> RULES = new MapStateDescriptor<>("rules", Types.LONG, Types.LONG);
  private static final ValueStateDescriptor<Long> LAST = new ValueStateDescriptor<>("last", Types.LONG);
  private static final ListStateDescriptor<Long> WAITING = new ListStateDescriptor<>("waiting", Types.LONG);

  private Processes() {}

  private static String watermark(TimerService timers) {
    long time = timers.currentWatermark();
    return time == Long.MIN_VALUE ? "-Infinity" : time == Long.MAX_VALUE ? "Infinity" : "" + time;
  }

  private static String joined(Iterable<Long> ids) {
    List<String> all = new ArrayList<>();
    for (long id : ids) all.add("" + id);
    return String.join(",", all);
  }

  static final class Timers extends KeyedProcessFunction<String, Event, String> {
    @Override
    public void processElement(Event event, Context context, Collector<String> out) throws Exception {
      var last = getRuntimeContext().getState(LAST);
      var timers = context.timerService();
      if (event.n % 3 == 0 && last.value() != null) timers.deleteEventTimeTimer(last.value());
      last.update(event.time + event.n);
      timers.registerEventTimeTimer(event.time + event.n);
      getRuntimeContext().getListState(WAITING).add(event.id);
      out.collect(event.id + " at " + watermark(timers));
    }

    @Override
    public void onTimer(long time, OnTimerContext context, Collector<String> out) throws Exception {
      var waiting = getRuntimeContext().getListState(WAITING);
      out.collect(context.getCurrentKey() + " rings [" + joined(waiting.get()) + "]");
      waiting.clear();
      if (time % 4 == 0) context.timerService().registerEventTimeTimer(time + 3);
      if (time % 8 == 0) context.timerService().registerEventTimeTimer(time - 1);
      if (time % 5 == 0) context.timerService().deleteEventTimeTimer(time + 1);
    }
  }

  static final class TwoInputs extends KeyedCoProcessFunction<String, Event, Event, String> {
    @Override
    public void processElement1(Event event, Context context, Collector<String> out) throws Exception {
      getRuntimeContext().getListState(WAITING).add(event.id);
      var timers = context.timerService();
      timers.registerEventTimeTimer(Math.max(event.time + event.n, timers.currentWatermark() + 1));
    }

    @Override
    public void processElement2(Event event, Context context, Collector<String> out) throws Exception {
      var waiting = joined(getRuntimeContext().getListState(WAITING).get());
      out.collect(event.id + " at " + watermark(context.timerService()) + " sees [" + waiting + "]");
    }

    @Override
    public void onTimer(long time, OnTimerContext context, Collector<String> out) {
      getRuntimeContext().getListState(WAITING).clear();
      out.collect(context.getCurrentKey() + " rings");
    }
  }

  static final class Broadcast extends KeyedBroadcastProcessFunction<String, Event, Event, String> {
    @Override
    public void processElement(Event event, ReadOnlyContext context, Collector<String> out) throws Exception {
      getRuntimeContext().getState(LAST).update(event.id);
      out.collect(event.id + " under " + context.getBroadcastState(RULES).get(event.n));
    }

    @Override
    public void processBroadcastElement(Event rule, Context context, Collector<String> out) throws Exception {
      context.getBroadcastState(RULES).put(rule.n, rule.id);
      context.applyToKeyedState(LAST, (key, last) -> out.collect(rule.id + " finds " + key + " " + last.value()));
    }
  }
}
