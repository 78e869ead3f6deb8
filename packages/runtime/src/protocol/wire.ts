import type { Cancel } from "../ports/clock.js";
import type { Transport } from "../ports/transport.js";
import { packValue, unpackValue } from "../value/pack.js";

// Control messages on a transport, as values. Records take another way: see channel/.

export function tell<Message>(transport: Transport, subject: string, message: Message): void {
  transport.publish(subject, packValue(message));
}

export async function ask<Question, Answer>(
  transport: Transport,
  subject: string,
  question: Question,
  timeoutMs: number,
): Promise<Answer> {
  return unpackValue(await transport.request(subject, packValue(question), timeoutMs)) as Answer;
}

export function listen<Message, Answer = undefined>(
  transport: Transport,
  subject: string,
  listener: (message: Message, answer: (answer: Answer) => void) => void,
): Cancel {
  return transport.subscribe(subject, (payload, reply) => {
    const message = decoded(payload);
    if (typeof message === "object" && message !== null) listener(message as Message, (to) => reply(packValue(to)));
  });
}

/** Something else on a shared NATS may publish to our subjects, and must not bring a process down. */
function decoded(payload: Uint8Array): unknown {
  try {
    return unpackValue(payload);
  } catch {
    return undefined;
  }
}
