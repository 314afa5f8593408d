import { inZone } from '../../time/times.js';
import { DAY_MS, wallClockAt } from '../../time/zone-offset.js';

export interface GivenTime {
  at: Date;
  zone: string | undefined;
  /** The time of day as it was written. */
  clock: string | undefined;
}

/** The whole days from a diary's first row to its last. */
export class CoveredDates {
  private first: GivenTime | undefined;
  private last: GivenTime | undefined;
  /** A row with a mistyped year must not stretch the diary back over the days before it. */
  private readonly earliest = Date.now() - DAY_MS;

  add(time: GivenTime): void {
    if (+time.at < this.earliest) return;
    if (!this.first || time.at < this.first.at) this.first = time;
    if (!this.last || time.at > this.last.at) this.last = time;
  }

  get span(): { since: Date; until: Date } | undefined {
    return this.first && this.last && { since: midnight(this.first, 0), until: midnight(this.last, 1) };
  }
}

/** The start of the row's day, or of a later day. Without a zone, the day is that of the written offset. */
function midnight({ at, zone, clock = '00:00' }: GivenTime, daysLater: number): Date {
  if (!zone) return new Date(+at - Date.parse(`1970-01-01T${clock}Z`) + daysLater * DAY_MS);
  return inZone((Math.floor(wallClockAt(+at, zone) / DAY_MS) + daysLater) * DAY_MS, zone);
}
