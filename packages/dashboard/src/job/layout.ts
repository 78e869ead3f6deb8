// Where the graph's stages and edges go. A stage is a task: a chain of steps.
import type { StepStatus } from "#runtime/protocol/status";

export interface Stage {
  readonly task: number;
  readonly steps: readonly StepStatus[];
  readonly x: number;
  readonly y: number;
  readonly height: number;
}

export interface Edge {
  readonly path: string;
  readonly routing: string;
  readonly x: number;
  readonly y: number;
}

/** In pixels. A stage is a heading, a row for each step, and rows of tags for its subtasks. */
export const SIZES = { width: 288, gapX: 84, gapY: 20, heading: 34, step: 28, tags: 26, padding: 18 };
export const TAGS_PER_ROW = 3;
export const MOST_TAGS = 12;

/** Each stage stands one column after the furthest that it reads from. Steps come after those they read from. */
export function layOut(steps: readonly StepStatus[]): {
  stages: Stage[];
  edges: Edge[];
  width: number;
  height: number;
} {
  const byId = new Map(steps.map((step) => [step.id, step]));
  const links = steps
    .flatMap((to) => to.inputs.map(({ from, routing }) => ({ from: byId.get(from)!, to, routing })))
    .filter(({ from, to }) => from.task !== to.task);
  const columnOf = new Map<number, number>();
  const columns: StepStatus[][][] = [];
  for (const task of new Set(steps.map((step) => step.task))) {
    const before = links.filter(({ to }) => to.task === task).map(({ from }) => columnOf.get(from.task)!);
    const column = Math.max(-1, ...before) + 1;
    columnOf.set(task, column);
    columns[column] = [...(columns[column] ?? []), steps.filter((step) => step.task === task)];
  }

  const heightOfColumn = (chains: StepStatus[][]): number =>
    chains.reduce((sum, chain) => sum + heightOf(chain) + SIZES.gapY, -SIZES.gapY);
  const height = Math.max(0, ...columns.map(heightOfColumn));
  const stages = columns.flatMap((chains, column) =>
    chains.map((chain, row) => ({
      task: chain[0].task,
      steps: chain,
      x: column * (SIZES.width + SIZES.gapX),
      y: (height - heightOfColumn(chains)) / 2 + heightOfColumn(chains.slice(0, row)) + SIZES.gapY,
      height: heightOf(chain),
    })),
  );

  const anchor = (step: StepStatus): [number, number] => {
    const stage = stages.find(({ task }) => task === step.task)!;
    return [stage.x, stage.y + SIZES.heading + SIZES.step * (stage.steps.indexOf(step) + 0.5) + 4];
  };
  const edges = links.map(({ from, to, routing }) => {
    const [[left, y1], [x2, y2]] = [anchor(from), anchor(to)];
    const [x1, bend] = [left + SIZES.width, x2 - SIZES.gapX / 2];
    const path = `M${x1} ${y1}H${x2 - SIZES.gapX}C${bend} ${y1} ${bend} ${y2} ${x2 - 7} ${y2}m0 -4l6 4l-6 4z`;
    return { path, routing, x: bend, y: (y1 + y2) / 2 };
  });
  return { stages, edges, width: Math.max(0, columns.length * (SIZES.width + SIZES.gapX) - SIZES.gapX), height };
}

function heightOf(chain: readonly StepStatus[]): number {
  const rows = Math.ceil(Math.min(MOST_TAGS, chain[0].parallelism) / TAGS_PER_ROW);
  return SIZES.heading + SIZES.step * chain.length + SIZES.tags * rows + SIZES.padding;
}
