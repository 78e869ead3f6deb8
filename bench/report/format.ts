// Figures as the tables show them. What was not measured is NaN, and shows as a dash.
const threeDigits = new Intl.NumberFormat("en", { maximumSignificantDigits: 3 });

function withUnit(value: number, unit: string): string {
  return Number.isFinite(value) ? `${threeDigits.format(value)}${unit}` : "-";
}

export function formatRate(rate: number): string {
  return rate >= 999_500 ? withUnit(rate / 1e6, " M") : withUnit(rate / 1e3, " k");
}

export function formatMs(ms: number): string {
  return ms >= 1000 ? withUnit(ms / 1000, " s") : withUnit(ms, " ms");
}

export const formatBytes = (bytes: number): string => withUnit(bytes / 1e6, " MB");
export const formatRatio = (ratio: number): string => withUnit(ratio, "×");
export const formatShare = (share: number): string => withUnit(share * 100, "%");
export const formatNumber = (number: number): string => withUnit(number, "");
