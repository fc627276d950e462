const UNIT_MS: Record<string, number> = { s: 1_000, m: 60_000, h: 3_600_000, d: 86_400_000, w: 604_800_000 };

export const LONGEST_WINDOW_DAYS = 92;

/** Reads a span such as `24h`, `7d` or `1h30m`. Undefined for anything else. */
export function durationMs(text: string): number | undefined {
  if (!/^(\d{1,9}(\.\d{1,3})?[smhdw]){1,5}$/.test(text)) return undefined;
  const parts = [...text.matchAll(/([\d.]+)(\w)/g)];
  return Math.round(
    parts.reduce((sum, [, count, unit = ""]) => sum + Number(count) * (UNIT_MS[unit] ?? 0), 0),
  );
}
