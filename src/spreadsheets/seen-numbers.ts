import { hash } from 'node:crypto';

const FIRST_SLOTS = 1024;
const MAX_LOAD = 0.7;

/**
 * Remembers the first row of each number. An E.164 number has at most 15 digits and fits a double, so this
 * hash table takes 25 MB for a million numbers, where a Map of strings takes several times that.
 */
export class SeenNumbers {
  private numbers = new Float64Array(FIRST_SLOTS);
  private rows = new Uint32Array(FIRST_SLOTS);
  /** Unix seconds. For a list without times the array is never written, so it takes no memory. */
  private times = new Uint32Array(FIRST_SLOTS);
  private marks = new Uint32Array(FIRST_SLOTS);
  private size = 0;
  // A random seed, so that nobody can craft a list whose numbers collide.
  private readonly seed = Math.floor(Math.random() * 2 ** 32);

  /** The earlier row with this number and time. If there is none, `row` and `mark` are remembered. */
  firstRow(e164: string, row: number, at?: Date, mark = 0): number | undefined {
    return this.remember(Number(e164), secondsOf(at), row, mark);
  }

  /** The same for any text, of which 80 bits of a hash are kept. */
  firstRowOfText(text: string, row: number): number | undefined {
    const digest = hash('sha1', text, 'buffer');
    return this.remember(digest.readUIntBE(0, 6) + 1, digest.readUInt32BE(6), row, 0);
  }

  /** The 32 bits that were remembered with the first row, such as a checksum of its text. */
  markOf(e164: string, at?: Date): number | undefined {
    return this.marks[this.slotOf(Number(e164), secondsOf(at))];
  }

  private remember(number: number, time: number, row: number, mark: number): number | undefined {
    const slot = this.slotOf(number, time);
    if (this.numbers[slot] === number) return this.rows[slot];
    this.put(slot, number, time, row, mark);
    if (++this.size > this.numbers.length * MAX_LOAD) this.grow();
    return undefined;
  }

  private slotOf(number: number, time: number): number {
    const { numbers, times } = this;
    const mask = numbers.length - 1;
    let slot = mix(mix(mix(number ^ this.seed) ^ (number / 2 ** 32)) ^ time) & mask;
    while (numbers[slot] !== 0 && (numbers[slot] !== number || times[slot] !== time))
      slot = (slot + 1) & mask;
    return slot;
  }

  private put(slot: number, number: number, time: number, row: number, mark: number): void {
    this.numbers[slot] = number;
    this.rows[slot] = row;
    if (time !== 0) this.times[slot] = time;
    if (mark !== 0) this.marks[slot] = mark;
  }

  private grow(): void {
    const { numbers, rows, times, marks } = this;
    this.numbers = new Float64Array(2 * numbers.length);
    this.rows = new Uint32Array(2 * rows.length);
    this.times = new Uint32Array(2 * times.length);
    this.marks = new Uint32Array(2 * marks.length);
    for (let old = 0; old < numbers.length; old++) {
      const [number, time = 0] = [numbers[old], times[old]];
      if (number) this.put(this.slotOf(number, time), number, time, rows[old] ?? 0, marks[old] ?? 0);
    }
  }
}

function secondsOf(at: Date | undefined): number {
  return at ? (+at / 1000) >>> 0 : 0;
}

/** Spreads consecutive numbers over the table. */
function mix(bits: number): number {
  const once = Math.imul(bits ^ (bits >>> 16), 0x85ebca6b);
  const twice = Math.imul(once ^ (once >>> 13), 0xc2b2ae35);
  return twice ^ (twice >>> 16);
}
