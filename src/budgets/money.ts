/** Money is counted in whole nano-dollars, and becomes dollars only where it is shown. */
export function toNanos(dollars: number): number {
  return Math.round(dollars * 1e9);
}

export function toDollars(nanos: number): number {
  return nanos / 1e9;
}

/** Cents, or two significant digits of less than ten cents, so that a small cost never reads as zero. */
export function formatDollars(dollars: number): string {
  const digits = dollars > 0 && dollars < 0.1 ? Math.min(9, 1 - Math.floor(Math.log10(dollars))) : 2;
  return `$${dollars.toFixed(digits).replace(/(\.\d\d\d*?)0+$/, "$1")}`;
}
