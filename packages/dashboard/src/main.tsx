// The dashboard. It knows a cluster only through the JSON API, and puts what it hears on the page only as text.
import "uplot/dist/uPlot.min.css";
import "./style.css";
import { render } from "preact";
import { useEffect, useState } from "preact/hooks";
import { type ApiError, usePoll } from "./api.js";
import { Overview } from "./cluster/overview.js";
import { JobPage } from "./job/job-page.js";
import { jobInLink } from "./links.js";
import { SignIn } from "./parts/sign-in.js";

/** What GET /api answers. */
export interface Server {
  readonly version: string;
  readonly now: number;
  readonly savepoints: boolean;
}

function App() {
  const [hash, setHash] = useState(location.hash);
  useEffect(() => addEventListener("hashchange", () => setHash(location.hash)), []);
  const { value: server, error, refresh } = usePoll<Server>("api");
  const job = jobInLink(hash);
  useEffect(() => {
    document.title = job === undefined ? "Millrace" : `${job} · Millrace`;
  }, [job]);

  return (
    <>
      <header class="top">
        <a class="brand" href="#/">
          <img src="icon.svg" alt="" />
          Millrace
        </a>
        <nav>
          <a href="#/">Cluster</a>
          {job !== undefined && <span>{job}</span>}
        </nav>
        <span class={`link ${error ? "down" : server ? "up" : ""}`}>{linkText(server, error)}</span>
        {server && <span class="version">v{server.version}</span>}
      </header>
      <main>
        {error?.status === 401 ? (
          <SignIn done={refresh} />
        ) : job === undefined ? (
          <Overview server={server} />
        ) : (
          <JobPage key={job} name={job} server={server} />
        )}
      </main>
    </>
  );
}

function linkText(server: Server | undefined, error: ApiError | undefined): string {
  if (error) return error.status === 401 ? "Locked" : "Offline";
  return server ? "Live" : "Connecting";
}

render(<App />, document.getElementById("app")!);
