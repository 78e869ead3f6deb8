import { ErrorCode, type NatsConnection, type NatsError } from "nats";
import { ClusterError, messageOf } from "../../errors.js";
import type { Cancel } from "../clock.js";
import { type Listener, MAX_PAYLOAD_BYTES, NoAnswerError, type Transport } from "../transport.js";

export class NatsTransport implements Transport {
  constructor(private readonly connection: NatsConnection) {}

  publish(subject: string, payload: Uint8Array): void {
    checkSize(payload);
    if (!this.connection.isClosed()) this.connection.publish(subject, payload);
  }

  subscribe(subject: string, listener: Listener): Cancel {
    if (this.connection.isClosed()) return () => {};
    const subscription = this.connection.subscribe(subject, {
      callback: (error, message) => {
        try {
          if (error) throw new ClusterError(`NATS refused a subscription: ${messageOf(error)}`);
          listener(message.data, (answer) => void (message.reply && this.publish(message.reply, answer)));
        } catch (thrown) {
          // Thrown from here, it would stop the client's reading in silence.
          queueMicrotask(() => {
            throw thrown;
          });
        }
      },
    });
    return () => subscription.unsubscribe();
  }

  async request(subject: string, payload: Uint8Array, timeoutMs: number): Promise<Uint8Array> {
    checkSize(payload);
    try {
      return (await this.connection.request(subject, payload, { timeout: timeoutMs })).data;
    } catch (thrown) {
      const { code } = thrown as NatsError;
      if (code === ErrorCode.PermissionsViolation) throw new ClusterError(`NATS says: ${messageOf(thrown)}`);
      throw new NoAnswerError(code === ErrorCode.NoResponders ? "nobody" : "timeout");
    }
  }

  async flush(): Promise<void> {
    await this.connection.flush().catch(() => {
      throw new ClusterError("the connection to NATS was lost");
    });
  }
}

function checkSize(payload: Uint8Array): void {
  if (payload.length > MAX_PAYLOAD_BYTES) throw new RangeError(`a message of ${payload.length} bytes is too large`);
}
