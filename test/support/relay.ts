import { once } from "node:events";
import { type AddressInfo, connect, createServer, type Socket } from "node:net";

/** Stands between clients and a server on loopback, so that a test can stop a request at any byte. */
export interface Relay {
  readonly port: number;
  /** How many bytes clients have sent through. */
  readonly passed: number;
  /** Lets this many more bytes through to the server and holds back the rest. Resolves once some are held. */
  holdAfter(bytes: number): Promise<void>;
  /** Sends on what was held, even if its client has died meanwhile. */
  release(): void;
  /** Breaks every connection, and forgets what was held. */
  cut(): void;
  /** Lets requests through, and breaks every connection in place of passing on the next answer. */
  loseAnswer(): void;
  close(): void;
}

export async function startRelay(serverPort: number, port = 0): Promise<Relay> {
  const sockets = new Set<Socket>();
  let held: (() => void)[] = [];
  let passed = 0;
  let allowed = Infinity;
  let onHold = (): void => {};
  let losing = false;

  function cut(): void {
    for (const socket of sockets) socket.destroy();
    [held, allowed, losing] = [[], Infinity, false];
  }

  const relay = createServer({ noDelay: true }, (client) => {
    const server = connect({ host: "127.0.0.1", port: serverPort, noDelay: true });
    for (const socket of [client, server]) {
      sockets.add(socket.on("error", () => {}).on("close", () => sockets.delete(socket)));
    }
    client.on("data", (bytes) => {
      const free = Math.min(allowed, bytes.length);
      allowed -= free;
      passed += bytes.length;
      server.write(bytes.subarray(0, free));
      if (free === bytes.length) return;
      held.push(() => server.write(bytes.subarray(free)));
      onHold();
    });
    client.on("close", () => (held.length > 0 ? held.push(() => server.end()) : server.end()));
    server.on("data", (bytes) => (losing ? cut() : client.write(bytes))).on("close", () => client.end());
  }).listen(port, "127.0.0.1");
  await once(relay, "listening");

  return {
    port: (relay.address() as AddressInfo).port,
    get passed() {
      return passed;
    },
    holdAfter(bytes) {
      allowed = bytes;
      return new Promise((resolve) => {
        onHold = resolve;
      });
    },
    release() {
      allowed = Infinity;
      for (const send of held.splice(0)) send();
    },
    cut,
    loseAnswer() {
      losing = true;
    },
    close() {
      cut();
      relay.close();
    },
  };
}
