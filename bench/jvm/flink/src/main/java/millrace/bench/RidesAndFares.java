package millrace.bench;

import org.apache.flink.api.common.functions.OpenContext;
import org.apache.flink.api.common.state.ValueState;
import org.apache.flink.api.common.state.ValueStateDescriptor;
import org.apache.flink.api.java.tuple.Tuple2;
import org.apache.flink.streaming.api.functions.co.KeyedCoProcessFunction;
import org.apache.flink.util.Collector;

/** Joins a ride's START with its fare, keeping whichever comes first until the other does. */
final class RidesAndFares extends KeyedCoProcessFunction<Long, Ride, Fare, Tuple2<Ride, Fare>> {
  private transient ValueState<Ride> rides;
  private transient ValueState<Fare> fares;

  @Override
  public void open(OpenContext context) {
    rides = getRuntimeContext().getState(new ValueStateDescriptor<>("ride", Ride.class));
    fares = getRuntimeContext().getState(new ValueStateDescriptor<>("fare", Fare.class));
  }

  @Override
  public void processElement1(Ride ride, Context context, Collector<Tuple2<Ride, Fare>> out) throws Exception {
    var fare = takeOrWait(fares, rides, ride);
    if (fare != null) out.collect(Tuple2.of(ride, fare));
  }

  @Override
  public void processElement2(Fare fare, Context context, Collector<Tuple2<Ride, Fare>> out) throws Exception {
    var ride = takeOrWait(rides, fares, fare);
    if (ride != null) out.collect(Tuple2.of(ride, fare));
  }

  private static <Other, Own> Other takeOrWait(ValueState<Other> others, ValueState<Own> own, Own arrived)
      throws Exception {
    var other = others.value();
    if (other == null) own.update(arrived);
    else others.clear();
    return other;
  }
}
