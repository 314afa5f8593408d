import { DAY_MS, MINUTE_MS } from '../../src/time/zone-offset.js';
import { phone } from './textgate.js';

const DAYS = 28;
const SLOTS_A_DAY = 32;
/** Far enough ahead that no reminder leaves during the run. */
const FIRST_DAY = (Math.floor(Date.now() / DAY_MS) + 7) * DAY_MS;

/** Of every hundred rows, so many differ in the second export. */
export const PERCENT = { moved: 3, gone: 2, added: 2 };

export function firstExport(rows: number): Blob {
  return csv(Array.from({ length: rows }, (_, index) => line(index)));
}

export function secondExport(rows: number): Blob {
  const lines = Array.from({ length: rows + (rows * PERCENT.added) / 100 }, (_, index) => {
    if (index >= rows) return line(index);
    const place = index % 100;
    if (place < PERCENT.gone) return '';
    return line(index, place < PERCENT.gone + PERCENT.moved ? 5 : 0);
  });
  return csv(lines);
}

function line(index: number, minutesLater = 0): string {
  const slot = Math.floor(index / DAYS) % SLOTS_A_DAY;
  const at = FIRST_DAY + (index % DAYS) * DAY_MS + (9 * 60 + 15 * slot + minutesLater) * MINUTE_MS;
  const [date, time] = new Date(at).toISOString().slice(0, 16).split('T');
  return `A${index},Patient ${index},${phone(index)},${date},${time}\n`;
}

function csv(lines: string[]): Blob {
  return new Blob([`Id,Patient,Mobile,Date,Time\n${lines.join('')}`]);
}
