import { devNull } from "node:os";

/** The flags of every job under test. */
export const options = {
  count: { type: "integer", default: 10_000_000, min: 1, help: "how many records, rides or events to make" },
  probe: { type: "string", default: devNull, help: "the file that progress and checksums are appended to" },
} as const;
