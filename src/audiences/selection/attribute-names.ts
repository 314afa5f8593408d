import { variableKey } from '../../sms/template.js';

/** Every name goes into each statement of a scan, so a list with names without end must not grow them. */
const MAX_NAMES = 500;
const MAX_SPELLINGS = 8;

/** The names of attributes that a scan has met so far. `First Name` and `first_name` are spellings of one. */
export class AttributeNames {
  private readonly spellings = new Map<string, string[]>();
  private readonly seen = new Set<string>();

  constructor(private readonly wantedKeys: readonly string[]) {}

  add(name: string): void {
    if (this.seen.has(name)) return;
    const key = variableKey(name);
    const others = this.spellingsOf(key);
    if (others.length >= MAX_SPELLINGS) return;
    if (this.seen.size >= MAX_NAMES && !this.wantedKeys.includes(key)) return;
    this.seen.add(name);
    this.spellings.set(key, [...others, name]);
  }

  spellingsOf(key: string): string[] {
    return this.spellings.get(key) ?? [];
  }

  allSpellings(): string[] {
    return [...this.seen];
  }

  /** One spelling of each attribute, in alphabetical order. */
  list(): string[] {
    const names = [...this.spellings.values()].map(([first = '']) => first);
    return names.sort((one, other) => one.localeCompare(other, 'en'));
  }
}
