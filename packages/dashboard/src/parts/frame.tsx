// The pieces that both pages are laid out with.
import type { ComponentChildren } from "preact";
import type { Polled } from "../api.js";

interface Parent {
  readonly children?: ComponentChildren;
}

export function Panel({ title, aside, children }: Parent & { title: string; aside?: ComponentChildren }) {
  return (
    <section class="panel" aria-label={title}>
      <header>
        <h2>{title}</h2>
        <span class="aside">{aside}</span>
      </header>
      {children}
    </section>
  );
}

export function Tile({ label, value, children }: Parent & { label: string; value: string }) {
  return (
    <div class="tile">
      <span>{label}</span>
      <strong>{value}</strong>
      <small>{children}</small>
    </div>
  );
}

export function Empty({ title, children }: Parent & { title: string }) {
  return (
    <div class="empty">
      <strong>{title}</strong>
      <p>{children}</p>
    </div>
  );
}

/** A heading that starts with ">" is that of a column of numbers. */
export function Table({ headings, children }: Parent & { headings: readonly string[] }) {
  return (
    <div class="scroll">
      <table>
        <thead>
          <tr>
            {headings.map((heading) => (
              <th key={heading} class={heading.startsWith(">") ? "number" : undefined}>
                {heading.replace(/^>/, "")}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>{children}</tbody>
      </table>
    </div>
  );
}

/** Shows that a value is on its way, or is out of date. Controls inside it are off while it is. */
export function Live<T>({ polled, children }: { polled: Polled<T>; children(value: T): ComponentChildren }) {
  const { value, error } = polled;
  return (
    <>
      {error && (
        <div class="banner" role="alert">
          <strong>Disconnected:</strong> {error.message}. Trying again each second.
          {value !== undefined && " What you see is the last that was heard."}
        </div>
      )}
      {value !== undefined ? (
        <fieldset class="page" disabled={error !== undefined}>
          {children(value)}
        </fieldset>
      ) : (
        !error && <output class="loading">Loading…</output>
      )}
    </>
  );
}
