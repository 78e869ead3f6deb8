import { basename } from "node:path";
import { defineJob } from "#operators/job/define-job";
import { type JobDefinition, type JobGraph, type OptionValues, UsageError } from "#runtime";
import { RESULT_FORMATS } from "../connector/local.js";
import type { Environment } from "../connector/options.js";
import type { ScalarFunction } from "../function/library.js";
import { Lowering } from "../lower/lowering.js";
import { parseScript } from "../syntax/parse-script.js";
import { refuse, type Script } from "../syntax/place.js";
import { addOutput, type Output } from "./output.js";
import { Session } from "./session.js";

export interface SqlJobSettings {
  /** Default: the file's name. A script that sets 'pipeline.name' overrides it. */
  readonly name?: string;
  /** What errors call the script. */
  readonly fileName?: string;
  /** Where ${NAME} in an option's value is looked up. Default: `process.env`. */
  readonly env?: Environment;
  /** Functions for the script to call, by name. */
  readonly functions?: Readonly<Record<string, ScalarFunction>>;
}

export interface SqlJob extends JobDefinition {
  /** The plan, as text. */
  explain(options?: OptionValues): string;
}

const FORMAT = { type: RESULT_FORMATS, default: "text", help: "how a SELECT's rows are printed" } as const;

/** Makes one job of all the INSERTs and SELECTs in a script. A mistake in it is thrown by `build` and `explain`. */
export function sqlJob(text: string, settings: SqlJobSettings = {}): SqlJob {
  if (typeof text !== "string") throw new UsageError("sqlJob needs the text of a script");
  const { fileName = "SQL", env = process.env, functions = {} } = settings;
  const script: Script = { text, fileName };
  const session = new Session(env);
  const outputs: Output[] = [];
  let mistake: unknown;
  try {
    for (const [name, fn] of Object.entries(functions)) session.functions.add(name, fn);
    withinStack(script, () =>
      outputs.push(...parseScript(script).flatMap((statement) => session.execute(statement) ?? [])),
    );
    if (outputs.length === 0)
      refuse({ script, offset: text.trimEnd().length }, "there is nothing to run; add an INSERT INTO or a SELECT");
  } catch (error) {
    mistake = error;
  }

  const { name: pipelineName, ...jobSettings } = session.settings.job;
  const name =
    pipelineName ??
    settings.name ??
    basename(fileName)
      .replace(/\.sql$/i, "")
      .toLowerCase();
  let lowering: Lowering;
  const definition = defineJob(name, { ...jobSettings, options: { format: FORMAT } }, (job, { format }) => {
    lowering = new Lowering(job, session.settings);
    outputs.forEach((output, i) => void addOutput(lowering, output, format, i === 0 ? session.notes : []));
  });
  const build = (options: OptionValues): JobGraph => {
    if (mistake) throw mistake;
    return withinStack(script, () => definition.build(options));
  };
  return {
    ...definition,
    build,
    explain(options = {}) {
      build(options);
      const shown = new Set<number>();
      const plans = outputs.map(({ rows, table }) =>
        [table ? `Write ${table.label}` : "Print", ...lowering.explain(rows, shown)].join("\n"),
      );
      return `${[...plans, ...session.notes.map((note) => `Note: ${note}`)].join("\n\n")}\n`;
    },
  };
}

/** The parser bounds each statement's depth, but views can be stacked on views without end. */
function withinStack<T>(script: Script, action: () => T): T {
  try {
    return action();
  } catch (error) {
    if (error instanceof RangeError && error.message.includes("call stack"))
      refuse({ script, offset: 0 }, "the views of this script are nested too deeply; split it up");
    throw error;
  }
}
