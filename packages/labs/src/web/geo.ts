// The client of a service that says where an IP address is.
import { type AsyncContext, UsageError } from "millrace";
import { sampleService } from "./sample-service.js";

export interface Place {
  country: string;
  state: string;
  city: string;
}

/** One attempt at a look-up. It rejects if the service gives no place. */
export type LookUp = (ip: string, context: AsyncContext) => Promise<Place>;

const MOST_ANSWER_BYTES = 64 * 1024;

/** Asks `GET url?ip=…`, keeping the URL's other parameters. With no URL, it asks the sample service. */
export function geoService(url: string | undefined): LookUp {
  if (url !== undefined) checkUrl(url);
  let introduced = false;
  let complained = false;
  return async (ip, { signal, warn, subtask }) => {
    if (url === undefined && subtask === 0 && !introduced) {
      introduced = true;
      warn("places are made up by a sample service on loopback; name a real one with --geo-url");
    }
    const request = new URL(url ?? (await sampleService()));
    request.searchParams.set("ip", ip);
    try {
      return placeIn(await answerOf(await fetch(request, { signal })));
    } catch (error) {
      // An abort that is no timeout means that the job is stopping.
      const { name, message, cause } = error as Error;
      if (!complained && name !== "AbortError") {
        complained = true;
        warn(`a look-up at ${request.host} failed: ${(cause as Error | undefined)?.message || message}`);
      }
      throw error;
    }
  };
}

/** No message repeats the URL, since it may hold a key. */
function checkUrl(url: string): void {
  const parsed = URL.canParse(url) ? new URL(url) : undefined;
  if (parsed?.protocol !== "http:" && parsed?.protocol !== "https:") {
    throw new UsageError("--geo-url must be a URL that starts with http:// or https://");
  }
  if (parsed.username || parsed.password) {
    throw new UsageError("--geo-url cannot hold a user or password; give the service's key as a parameter");
  }
}

async function answerOf(response: Response): Promise<string> {
  const chunks: Uint8Array[] = [];
  let bytes = 0;
  for await (const chunk of response.body ?? []) {
    bytes += chunk.length;
    if (bytes > MOST_ANSWER_BYTES) throw new Error("the answer is longer than 64 KB");
    chunks.push(chunk);
  }
  if (!response.ok) throw new Error(`the answer has the status ${response.status}`);
  return Buffer.concat(chunks).toString();
}

/** The second name of each field is the one that IP2Location uses. */
function placeIn(answer: string): Place {
  let fields: Record<string, unknown> | null;
  try {
    fields = JSON.parse(answer);
  } catch {
    throw new Error("the answer is not JSON");
  }
  const [country, state, city] = [
    fields?.country ?? fields?.country_code,
    fields?.state ?? fields?.region_name,
    fields?.city ?? fields?.city_name,
  ].map((value) => (typeof value === "string" ? value : ""));
  if (!(country || state || city)) throw new Error("the answer has no country, state or city");
  return { country, state, city };
}
