package millrace.parity;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.apache.flink.api.common.typeinfo.Types;
import org.apache.flink.shaded.jackson2.com.fasterxml.jackson.databind.JsonNode;
import org.apache.flink.streaming.api.datastream.DataStream;
import org.apache.flink.streaming.api.environment.StreamExecutionEnvironment;
import org.apache.flink.streaming.api.operators.AbstractStreamOperator;
import org.apache.flink.streaming.api.operators.OneInputStreamOperator;
import org.apache.flink.streaming.api.watermark.Watermark;
import org.apache.flink.streaming.runtime.streamrecord.LatencyMarker;
import org.apache.flink.streaming.runtime.streamrecord.StreamRecord;
import org.apache.flink.streaming.runtime.watermarkstatus.WatermarkStatus;

/**
 * Plays records and watermarks into a running job, one step at a time, and notes in which step each result leaves.
 *
 * <p>Flink reads two inputs in no set order. So each step is followed by a latency marker, which keeps its place among
 * records and which operators pass on at once, and the next step begins when that has reached an output. A marker takes
 * just one branch of a fork, so every output must be chained to the job's last operator.
 */
final class Script {
  /** Operators are serialized, and find their script again by its name. */
  private static final Map<String, Script> BY_NAME = new ConcurrentHashMap<>();

  private final StreamExecutionEnvironment env;
  private final String name;
  private final JsonNode steps;
  private final List<String> rows = new ArrayList<>();
  private int step;

  Script(StreamExecutionEnvironment env, JsonNode question) {
    this.env = env;
    name = question.get("name").asText();
    steps = question.get("script");
    BY_NAME.put(name, this);
  }

  DataStream<Event> input(int index) {
    return env.fromData(0).transform("input", Types.POJO(Event.class), new Player(name, index));
  }

  /** Each result becomes a row: its step, the label, its time and itself. */
  void output(String label, DataStream<String> results) {
    results.transform(label, Types.VOID, new Recorder(name, label));
  }

  synchronized List<String> rows() {
    return rows;
  }

  /** Waits for the input's next step. Gives null when the whole script has been played. */
  private synchronized JsonNode awaitTurn(int input, JsonNode played) throws InterruptedException {
    while (step < steps.size() && (steps.get(step) == played || steps.get(step).get("input").asInt() != input)) wait();
    return steps.get(step);
  }

  private synchronized void finishStep() {
    step++;
    notifyAll();
  }

  private synchronized void note(String row) {
    rows.add(step + " " + row);
  }

  private static final class Player extends AbstractStreamOperator<Event>
      implements OneInputStreamOperator<Integer, Event> {
    private final String name;
    private final int input;

    Player(String name, int input) {
      this.name = name;
      this.input = input;
    }

    @Override
    public void processElement(StreamRecord<Integer> start) throws Exception {
      var script = BY_NAME.get(name);
      for (JsonNode step = null; (step = script.awaitTurn(input, step)) != null; ) {
        output.emitWatermarkStatus(step.has("idle") ? WatermarkStatus.IDLE : WatermarkStatus.ACTIVE);
        if (step.has("watermark")) output.emitWatermark(new Watermark(step.get("watermark").asLong()));
        if (step.has("end")) output.emitWatermark(Watermark.MAX_WATERMARK);
        for (var record : step.path("records")) {
          var event = Main.JSON.treeToValue(record, Event.class);
          output.collect(new StreamRecord<>(event, event.time));
        }
        output.emitLatencyMarker(new LatencyMarker(0, getOperatorID(), 0));
      }
    }
  }

  private static final class Recorder extends AbstractStreamOperator<Void>
      implements OneInputStreamOperator<String, Void> {
    private final String name;
    private final String label;

    Recorder(String name, String label) {
      this.name = name;
      this.label = label;
    }

    @Override
    public void processElement(StreamRecord<String> result) {
      long time = result.getTimestamp();
      BY_NAME.get(name).note(label + " " + (time == Long.MAX_VALUE ? "Infinity" : time) + " " + result.getValue());
    }

    @Override
    public void processLatencyMarker(LatencyMarker marker) {
      BY_NAME.get(name).finishStep();
    }
  }
}
