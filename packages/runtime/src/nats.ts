// The NATS side of the ports. Nothing else in the runtime imports `nats`.
export { findNatsServer } from "./ports/nats/binary.js";
export { type ConnectSettings, connectNats, type NatsPorts } from "./ports/nats/connect.js";
export { type NatsAddress, natsOptions } from "./ports/nats/options.js";
export { type NatsServer, type NatsServerOptions, startNatsServer } from "./ports/nats/server.js";
