// A job's name in the page's address, and in the API's.

export function jobLink(name: string): string {
  return `#/job?${new URLSearchParams({ name })}`;
}

export function jobInLink(hash: string): string | undefined {
  return hash.startsWith("#/job?") ? (new URLSearchParams(hash.slice(6)).get("name") ?? undefined) : undefined;
}

/** A browser would take the names "." and ".." out of a path. */
export function jobPath(name: string, below = ""): string {
  return /^\.\.?$/.test(name) ? `api/jobs/-${below}?name=${name}` : `api/jobs/${encodeURIComponent(name)}${below}`;
}
