import { formatRate, formatRatio } from "./format.js";
import { geometricMean, type Pairing } from "./results.js";

const WIDTH = 760;
const TOP = 76;
const ROW = 24;
const PLOT = { left: 170, right: 560 };
const COLOURS = { ahead: "#1f6fb2", behind: "#c8502d", ink: "#1f2328", faint: "#59636e", grid: "#e1e4e8" };

function text(x: number, y: number, content: string, attributes = ""): string {
  return `<text x="${x.toFixed(1)}" y="${y}" ${attributes}>${content}</text>`;
}

/** Each workload's ratio as a bar from 1×. The scale is logarithmic, so that a loss looks as large as the same win. */
export function chartOf(pairs: readonly Pairing[]): string {
  const doublings = pairs.map(({ ratio }) => Math.log2(ratio));
  const least = Math.floor(Math.min(-1, ...doublings));
  const most = Math.ceil(Math.max(1, ...doublings));
  const xOf = (doubling: number): number =>
    PLOT.left + ((doubling - least) / (most - least)) * (PLOT.right - PLOT.left);
  const bottom = TOP + pairs.length * ROW;
  const faint = `fill="${COLOURS.faint}"`;
  const end = 'text-anchor="end"';

  const grid = Array.from({ length: most - least + 1 }, (_, index) => least + index).flatMap((doubling) => [
    `<path d="M${xOf(doubling).toFixed(1)} ${TOP}V${bottom}" stroke="${doubling === 0 ? COLOURS.ink : COLOURS.grid}"/>`,
    text(xOf(doubling), bottom + 18, formatRatio(2 ** doubling), `${faint} text-anchor="middle"`),
  ]);
  const bars = pairs.flatMap(({ name, millrace, flink, ratio }, index) => {
    const y = TOP + index * ROW;
    const [from, to] = [xOf(0), xOf(doublings[index])].sort((a, b) => a - b);
    const fill = ratio >= 1 ? COLOURS.ahead : COLOURS.behind;
    return [
      text(20, y + 16, name),
      `<rect x="${from.toFixed(1)}" y="${y + 4}" width="${(to - from).toFixed(1)}" height="16" fill="${fill}"/>`,
      text(to + 6, y + 16, formatRatio(ratio)),
      text(WIDTH - 90, y + 16, formatRate(millrace.rate), end),
      text(WIDTH - 20, y + 16, formatRate(flink.rate), end),
    ];
  });

  const title = "Millrace's throughput as a multiple of Flink's";
  const subtitle = `Each at its best parallelism. Geometric mean: ${formatRatio(geometricMean(pairs))}.`;
  const height = bottom + 36;
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${height}" width="${WIDTH}" height="${height}" role="img" font-family="system-ui, sans-serif" font-size="13" fill="${COLOURS.ink}">`,
    `<title>${title}</title>`,
    '<rect width="100%" height="100%" fill="#fff"/>',
    text(20, 28, title, 'font-size="16" font-weight="600"'),
    text(20, 48, subtitle, faint),
    text(WIDTH - 20, TOP - 24, "Records/s", `${faint} ${end}`),
    text(WIDTH - 90, TOP - 6, "Millrace", `${faint} ${end}`),
    text(WIDTH - 20, TOP - 6, "Flink", `${faint} ${end}`),
    ...grid,
    ...bars,
    "</svg>\n",
  ].join("\n");
}
