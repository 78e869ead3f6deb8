import { useEffect, useState } from "preact/hooks";

export class ApiError extends Error {
  /** The status is 0 if no answer came. */
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}

export interface Polled<T> {
  /** The last that was heard, also while there is an error. */
  readonly value?: T;
  readonly error?: ApiError;
  refresh(): void;
}

const POLL_MS = 1000;
const PATIENCE_MS = 8000;

/** The token lasts as long as the tab. Unlike a cookie, it goes with no request but our own. */
export const token = {
  get: (): string | null => sessionStorage.getItem("millrace-token"),
  set: (text: string): void => sessionStorage.setItem("millrace-token", text),
};

/** A GET, or with `body` a POST. Paths are relative, so that a proxy may put the dashboard under a prefix. */
export async function request<T>(path: string, body?: object): Promise<T> {
  const headers = {
    ...(token.get() && { authorization: `Bearer ${token.get()}` }),
    "content-type": "application/json",
  };
  const how = body ? { method: "POST", body: JSON.stringify(body) } : { signal: AbortSignal.timeout(PATIENCE_MS) };
  const [response, answer] = await fetch(path, { headers, ...how })
    .then(async (response) => [response, await response.json()] as const)
    .catch(() => Promise.reject(new ApiError(0, "the server does not answer")));
  if (!response.ok) throw new ApiError(response.status, answer.error);
  return answer;
}

/** Asks again a second after each answer, while the tab is in view. */
export function usePoll<T>(path: string): Polled<T> {
  const [heard, setHeard] = useState<Omit<Polled<T>, "refresh">>({});
  const [round, setRound] = useState(0);
  useEffect(() => {
    let timer: number | undefined;
    let over = false;
    const ask = async (): Promise<void> => {
      if (!document.hidden) {
        const news = await request<T>(path).then(
          (value) => ({ value, error: undefined }),
          (error: ApiError) => ({ error }),
        );
        if (over) return;
        setHeard((before) => ({ ...before, ...news }));
      }
      timer = setTimeout(ask, POLL_MS);
    };
    void ask();
    return () => {
      over = true;
      clearTimeout(timer);
    };
  }, [path, round]);
  return { ...heard, refresh: () => setRound((before) => before + 1) };
}
