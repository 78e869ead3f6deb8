import { useEffect, useRef, useState } from "preact/hooks";
import uPlot from "uplot";

interface Props {
  readonly times: readonly number[];
  /** Only their values may change. */
  readonly lines: readonly { label: string; color: string; values: readonly (number | null)[] }[];
  format(value: number): string;
  /** What to say if there are times and no values. */
  readonly absent?: string;
}

const HEIGHT = 150;
const AXIS = {
  stroke: "#7d8896",
  font: "11px system-ui, sans-serif",
  grid: { stroke: "#7d889626", width: 1 },
  ticks: { show: false },
};

const clockTime = (time: number): string => new Date(time).toISOString().slice(11, 19);

export function Chart(props: Props) {
  const { times, lines, absent } = props;
  if (times.length < 2) return <div class="chart blank">No measurements yet</div>;
  if (lines.every(({ values }) => values.every((value) => value === null))) {
    return <div class="chart blank">{absent}</div>;
  }
  return <Plot {...props} />;
}

/** uPlot draws on a canvas that it owns, so it is made once and then given the new values. */
function Plot({ times, lines, format }: Props) {
  const holder = useRef<HTMLDivElement>(null);
  const plot = useRef<uPlot | null>(null);
  const latestFormat = useRef(format);
  latestFormat.current = format;
  const [pointed, setPointed] = useState<number | null>(null);
  const data = [times, ...lines.map(({ values }) => values)] as uPlot.AlignedData;

  useEffect(() => {
    const element = holder.current!;
    const size = () => ({ width: element.clientWidth, height: HEIGHT });
    const options: uPlot.Options = {
      ...size(),
      ms: 1,
      padding: [10, 24, 0, 0],
      legend: { show: false },
      cursor: { y: false, drag: { x: false, y: false } },
      hooks: { setCursor: [({ cursor }) => setPointed(cursor.idx ?? null)] },
      scales: { y: { range: (_, least, most) => [Math.min(0, least), most <= 1 ? 1 : most * 1.15] } },
      axes: [
        { ...AXIS, size: 26, space: 76, grid: { show: false }, values: (_, ticks) => ticks.map(clockTime) },
        { ...AXIS, size: 54, space: 28, values: (_, ticks) => ticks.map((tick) => latestFormat.current(tick)) },
      ],
      series: [
        {},
        ...lines.map(({ color }) => ({ stroke: color, fill: `${color}1c`, width: 1.75, points: { show: false } })),
      ],
    };
    const made = new uPlot(options, data, element);
    plot.current = made;
    const watcher = new ResizeObserver(() => made.setSize(size()));
    watcher.observe(element);
    return () => {
      watcher.disconnect();
      made.destroy();
    };
  }, []);
  useEffect(() => plot.current?.setData(data), [times]);

  return (
    <div class="chart">
      <div ref={holder} />
      {pointed !== null && pointed < times.length && (
        <div class="readout">
          {clockTime(times[pointed])} UTC
          {lines.map(({ label, values }) => values[pointed] !== null && ` · ${format(values[pointed])} ${label}`)}
        </div>
      )}
    </div>
  );
}
