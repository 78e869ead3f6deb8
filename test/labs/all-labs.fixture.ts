// Runs of several labs as one job, which cannot finish before its first attempt has been killed.
import expiringState from "../../packages/labs/src/expiring-state.js";
import hourlyTips from "../../packages/labs/src/hourly-tips.js";
import longRides from "../../packages/labs/src/long-rides.js";
import rideCleansing from "../../packages/labs/src/ride-cleansing.js";
import ridesAndFares from "../../packages/labs/src/rides-and-fares.js";

const labs = [rideCleansing, ridesAndFares, hourlyTips, longRides, expiringState];

function unfinishing(source) {
  return {
    ...source,
    async open(split, position, context) {
      const reader = await source.open(split, position, context);
      const read = async (limit) => {
        const chunk = await reader.read(limit);
        return chunk.done && context.job.attempt === 1 ? new Promise(() => {}) : chunk;
      };
      return { ...reader, read };
    },
  };
}

function nodesOf({ lab, options }) {
  const idOf = (id) => `${options.output}-${id}`;
  const { nodes } = labs.find(({ name }) => name === lab).build(options);
  return nodes.map((node) =>
    node.kind === "source"
      ? { ...node, id: idOf(node.id), source: unfinishing(node.source) }
      : { ...node, id: idOf(node.id), inputs: node.inputs.map((edge) => ({ ...edge, from: idOf(edge.from) })) },
  );
}

export default {
  name: "all-labs",
  parallelism: 3,
  checkpointInterval: "200ms",
  options: { runs: { type: "string", help: "a JSON array of { lab, options }" } },
  build: ({ runs }) => ({ nodes: JSON.parse(runs).flatMap(nodesOf) }),
};
