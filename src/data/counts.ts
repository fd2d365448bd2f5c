/** `1,234` or `1,234 rows`. It avoids `toLocaleString`, whose first call is slow. */
export function countOf(count: number, noun?: string): string {
  const digits = String(count).replace(/\B(?=(\d{3})+$)/g, ',');
  return noun ? `${digits} ${noun}${count === 1 ? '' : 's'}` : digits;
}
