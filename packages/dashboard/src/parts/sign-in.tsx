import { useState } from "preact/hooks";
import { type ApiError, request, token } from "../api.js";

export function SignIn({ done }: { done(): void }) {
  const [problem, setProblem] = useState<string>();
  const submit = (event: Event): void => {
    event.preventDefault();
    const given = String(new FormData(event.target as HTMLFormElement).get("token")).trim();
    token.set(given.replace(/[^!-~]/g, "?"));
    request("api").then(done, ({ status, message }: ApiError) =>
      setProblem(status === 401 ? "That is not this cluster's token." : message),
    );
  };
  return (
    <form class="panel sign-in" onSubmit={submit}>
      <h1>This cluster needs a token</h1>
      <p>
        It is the manager's <code>MILLRACE_HTTP_TOKEN</code>. This tab keeps it until you close it.
      </p>
      <input name="token" type="password" aria-label="Token" autocomplete="off" required />
      {problem && (
        <p class="problem" role="alert">
          {problem}
        </p>
      )}
      <button type="submit" class="primary">
        Sign in
      </button>
    </form>
  );
}
