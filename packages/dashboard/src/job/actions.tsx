import type { ComponentChildren } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";
import { hasEnded, type JobStatus } from "#runtime/protocol/status";
import { type ApiError, request } from "../api.js";
import { jobPath } from "../links.js";

interface Action {
  /** The last part of the API's path. */
  readonly name: string;
  readonly title: string;
  readonly explanation: string;
  readonly confirmation: string;
  readonly grave?: boolean;
  fields?(job: JobStatus): ComponentChildren;
  body?(form: FormData): object;
}

const ACTIONS: Action[] = [
  {
    name: "savepoint",
    title: "Savepoint",
    confirmation: "Take a savepoint",
    explanation: "Copies the job's state into a new folder on the manager's machine. The job goes on meanwhile.",
  },
  {
    name: "rescale",
    title: "Rescale",
    confirmation: "Rescale the job",
    explanation: "The job halts at a checkpoint, and goes on from there at the new parallelism.",
    fields: (job) => (
      <label>
        Parallelism{" "}
        <input name="parallelism" type="number" min={1} max={1024} defaultValue={String(job.parallelism)} required />
      </label>
    ),
    body: (form) => ({ parallelism: Number(form.get("parallelism")) }),
  },
  {
    name: "stop",
    title: "Stop",
    confirmation: "Stop the job",
    explanation: "The job stops at a checkpoint, with its output committed. Submitting it again resumes it.",
    grave: true,
    fields: () => (
      <label>
        <input name="drain" type="checkbox" /> Drain: fire every window and timer first. It cannot be resumed then.
      </label>
    ),
    body: (form) => ({ drain: form.has("drain") }),
  },
  {
    name: "cancel",
    title: "Cancel",
    confirmation: "Cancel the job",
    explanation: "The job ends at once. Submitting it again resumes it from its last checkpoint.",
    grave: true,
  },
];

export function Actions({ job, savepoints, done }: { job: JobStatus; savepoints: boolean; done(): void }) {
  const [chosen, choose] = useState<Action>();
  const hindrance = ({ name }: Action): string | undefined => {
    if (name === "savepoint") return savepoints ? undefined : "The manager was started without --savepoint-dir";
    return hasEnded(job) ? "The job has ended" : undefined;
  };
  const close = (): void => {
    choose(undefined);
    done();
  };
  return (
    <div class="actions">
      {ACTIONS.map((action) => (
        <button
          key={action.name}
          type="button"
          class={action.grave ? "grave" : ""}
          disabled={!!hindrance(action)}
          title={hindrance(action)}
          onClick={() => choose(action)}
        >
          {action.title}
        </button>
      ))}
      {chosen && <Confirmation job={job} action={chosen} close={close} />}
    </div>
  );
}

function Confirmation({ job, action, close }: { job: JobStatus; action: Action; close(): void }) {
  const dialog = useRef<HTMLDialogElement>(null);
  const [{ waiting, problem, folder }, setOutcome] = useState<{ waiting?: true; problem?: string; folder?: string }>(
    {},
  );
  useEffect(() => dialog.current!.showModal(), []);
  const submit = (event: Event): void => {
    event.preventDefault();
    const body = action.body?.(new FormData(event.target as HTMLFormElement)) ?? {};
    setOutcome({ waiting: true });
    request<{ folder?: string }>(jobPath(job.name, `/${action.name}`), body).then(
      ({ folder }) => (folder === undefined ? close() : setOutcome({ folder })),
      ({ message }: ApiError) => setOutcome({ problem: message }),
    );
  };
  return (
    <dialog ref={dialog} onClose={close}>
      <form onSubmit={submit}>
        <h1>
          {action.title} {job.name}
        </h1>
        <p>{folder ? "The savepoint is complete. To start a job from it, add:" : action.explanation}</p>
        {folder ? <pre>--from {folder}</pre> : action.fields?.(job)}
        {problem && (
          <p class="problem" role="alert">
            {problem}
          </p>
        )}
        <footer>
          <button type="button" onClick={close}>
            Close
          </button>
          {!folder && (
            <button type="submit" class={`primary ${action.grave ? "grave" : ""}`} disabled={waiting}>
              {waiting ? "Working…" : action.confirmation}
            </button>
          )}
        </footer>
      </form>
    </dialog>
  );
}
