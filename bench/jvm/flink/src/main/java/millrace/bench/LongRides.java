package millrace.bench;

import org.apache.flink.api.common.functions.OpenContext;
import org.apache.flink.api.common.state.ValueState;
import org.apache.flink.api.common.state.ValueStateDescriptor;
import org.apache.flink.api.common.typeinfo.Types;
import org.apache.flink.streaming.api.functions.KeyedProcessFunction;
import org.apache.flink.util.Collector;

/** One alert for each ride of more than two hours. Every generated ride has both events, and the second clears it. */
final class LongRides extends KeyedProcessFunction<Long, Ride, Long> {
  private static final long LIMIT_MS = 2 * 60 * 60 * 1000;
  private static final long ALERTED = Long.MIN_VALUE;

  /** The time of whichever event came first, or ALERTED. */
  private transient ValueState<Long> first;

  @Override
  public void open(OpenContext context) {
    first = getRuntimeContext().getState(new ValueStateDescriptor<>("first", Types.LONG));
  }

  @Override
  public void processElement(Ride ride, Context context, Collector<Long> out) throws Exception {
    Long other = first.value();
    if (other == null) {
      first.update(ride.eventTime);
      if (ride.isStart) context.timerService().registerEventTimeTimer(ride.eventTime + LIMIT_MS);
      return;
    }
    first.clear();
    if (other == ALERTED) return;
    if (!ride.isStart) context.timerService().deleteEventTimeTimer(other + LIMIT_MS);
    if (Math.abs(ride.eventTime - other) > LIMIT_MS) out.collect(ride.rideId);
  }

  @Override
  public void onTimer(long time, OnTimerContext context, Collector<Long> out) throws Exception {
    first.update(ALERTED);
    out.collect(context.getCurrentKey());
  }
}
