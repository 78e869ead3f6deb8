// What the HTTP server's parts have in common.

export interface Call {
  /** What the route's "*" stood for, decoded. */
  readonly name: string;
  /** The JSON object that a POST carried. Empty if it had no body. */
  readonly body: Readonly<Record<string, unknown>>;
}

export interface Answer {
  readonly status?: number;
  readonly type: string;
  readonly body: string | Uint8Array;
}

export interface Route {
  readonly method: "GET" | "POST";
  /** One segment may be "*". */
  readonly path: string;
  /** It tells nothing of any job, and so needs no token. */
  readonly open?: boolean;
  answer(call: Call): Answer | Promise<Answer>;
}

/** A request that is refused. The caller gets the message. */
export class HttpError extends Error {
  constructor(
    readonly status: number,
    message: string,
    readonly headers: Readonly<Record<string, string>> = {},
  ) {
    super(message);
  }
}

export function json(value: unknown, status = 200): Answer {
  return { status, type: "application/json; charset=utf-8", body: `${JSON.stringify(value)}\n` };
}
