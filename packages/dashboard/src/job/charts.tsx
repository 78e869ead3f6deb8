import type { HistoryPoint } from "#runtime/protocol/status";
import { compact, percent, roughly, unitFor } from "../figures.js";
import { Chart } from "../parts/chart.js";
import { Panel } from "../parts/frame.js";

const [TEAL, VIOLET, AMBER, BLUE] = ["#14a3a5", "#8b6ee8", "#e08a1e", "#3f87e0"];

export function Charts({ history }: { history: readonly HistoryPoint[] }) {
  const times = history.map(({ at }) => at);
  const line = (field: keyof HistoryPoint, label: string, color: string) => ({
    label,
    color,
    values: history.map((point) => point[field]),
  });
  const lags = history.map(({ at, watermark }) => (watermark === null ? null : at - watermark));
  const [unit, unitMs] = unitFor(Math.max(0, ...lags.map((lag) => Math.abs(lag ?? 0))));
  const [latest, lag] = [history.at(-1), lags.at(-1)];
  const key = (label: string, color: string) => (
    <span class="key" style={{ "--color": color }}>
      {label}
    </span>
  );
  return (
    <div class="charts">
      <Panel title="Records a second" aside={[key("read", TEAL), key("written", VIOLET)]}>
        <Chart
          times={times}
          lines={[line("readRate", "read", TEAL), line("writtenRate", "written", VIOLET)]}
          format={compact}
        />
      </Panel>
      <Panel title="Watermark lag" aside={typeof lag === "number" && roughly(lag)}>
        <Chart
          times={times}
          lines={[{ label: "behind the clock", color: BLUE, values: lags.map((ms) => ms && ms / unitMs) }]}
          format={(value) => `${compact(value)} ${unit}`}
          absent="No watermark"
        />
      </Panel>
      <Panel title="Back-pressure" aside={latest && percent(latest.backPressure)}>
        <Chart times={times} lines={[line("backPressure", "blocked", AMBER)]} format={percent} />
      </Panel>
      <Panel title="State entries" aside={latest && compact(latest.stateEntries)}>
        <Chart times={times} lines={[line("stateEntries", "entries", VIOLET)]} format={compact} />
      </Panel>
    </div>
  );
}
