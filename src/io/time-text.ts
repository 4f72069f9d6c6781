/** Seconds, m:ss or h:mm:ss, with a decimal point or comma. Undefined for anything else. */
export function secondsIn(text: string): number | undefined {
  if (!/^(\d+:){0,2}(\d+([.,]\d*)?|[.,]\d+)$/.test(text)) return undefined;
  return text.split(':').reduce((seconds, part) => 60 * seconds + Number(part.replace(',', '.')), 0);
}

/** As m:ss.s or h:mm:ss.s. */
export function clockText(seconds: number): string {
  const tenths = Math.round(10 * Math.max(0, seconds));
  const [hours, minutes] = [Math.floor(tenths / 36_000), Math.floor(tenths / 600) % 60];
  const rest = ((tenths % 600) / 10).toFixed(1).padStart(4, '0');
  return hours > 0 ? `${hours}:${String(minutes).padStart(2, '0')}:${rest}` : `${minutes}:${rest}`;
}

/** In ISO 8601. A sender's count of nanoseconds lies beyond every date, and stays a number. */
export function dateText(milliseconds: number): string {
  const date = new Date(milliseconds);
  return Number.isNaN(date.getTime()) ? String(milliseconds) : date.toISOString();
}
