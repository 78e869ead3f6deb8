/** When the records made here begin, in event time. */
export const BEGINNING = Date.UTC(2020, 0, 1, 12);
