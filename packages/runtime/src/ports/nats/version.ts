/** Compares versions of nats-server by their numbers, so that 2.9 comes before 2.10. */
export function isOlder(version: string, than: string): boolean {
  return version.localeCompare(than, "en", { numeric: true }) < 0;
}
