/** Their carriers deliver no text whose sender is a name. */
export const COUNTRIES_WITHOUT_NAMES: ReadonlySet<string> = new Set(['US', 'CA']);

export function isSenderName(sender: string): boolean {
  return /\p{L}/u.test(sender);
}
