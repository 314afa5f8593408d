import { DateTime, Duration } from 'luxon';
import { accept, refuse, type Parsed } from '../../errors/parsed.js';
import { invalidField } from '../../errors/problem.js';
import { PAST_GRACE_MS, type Envelope } from '../../messaging/composer.js';
import { inspectPhone } from '../../sms/phone/phone.js';
import { variableKey } from '../../sms/template.js';
import type { Warning } from '../../spreadsheets/index.js';
import { RowCounts } from '../../spreadsheets/number-tally.js';
import { inZone, parseTime, parseTimeZone } from '../../time/times.js';
import {
  dateIn,
  fromSerial,
  inHalfOfDay,
  readWrittenTime,
  type DateOrder,
  type WrittenTime,
} from '../../time/written-times.js';
import { readZoneName } from '../../time/zone-names.js';
import { DAY_MS, wallClockAt } from '../../time/zone-offset.js';
import { cellOfTime, type RowTime, type RowSource, type SourceRow } from '../import/source.js';
import { CoveredDates, type GivenTime } from './covered-dates.js';
import { DateOrders } from './date-order.js';
import type { ColumnsOfTimes } from './time-columns.js';
import { UnusedTimeParts, type TimeColumns } from './unused-time-parts.js';

interface TimeOptions {
  sendBefore?: string;
  dateOrder?: DateOrder;
  timeZoneColumn?: string;
  /** The keys of the text's variables. */
  shown: string[];
}

export const MAX_BEFORE_DAYS = 366;
const NIGHT = { from: 22, to: 6 };

/** Works out each row's send time and expiry, from a column or from the recipient's own `sendAt`. */
export class RowTimes {
  /** The dates of the rows that `of` has seen. */
  readonly dates = new CoveredDates();
  private order: DateOrder = 'dmy';
  private readonly before: Duration | undefined;
  private readonly rows = new RowCounts<'late' | 'night'>();
  private readonly zoneColumn: number | undefined;
  /** By column: whether the text shows its cells. */
  private readonly isShown: boolean[];
  private readonly unused: UnusedTimeParts | undefined;

  private constructor(
    private readonly names: readonly string[],
    judged: ColumnsOfTimes,
    private readonly columns: TimeColumns | undefined,
    private readonly envelope: Envelope,
    { sendBefore, timeZoneColumn, shown }: TimeOptions,
  ) {
    this.isShown = names.map((name) => shown.includes(variableKey(name)));
    this.before = sendBefore === undefined ? undefined : readDuration(sendBefore);
    this.zoneColumn = timeZoneColumn === undefined ? undefined : judged.zoneColumn(timeZoneColumn);
    this.unused = columns && new UnusedTimeParts(names, columns, judged.others(columns, this.zoneColumn));
  }

  /**
   * Reads all rows once, since only the whole column settles the order of day and month. Throws a 400 for bad options.
   */
  static async open(
    source: RowSource,
    judged: ColumnsOfTimes,
    columns: TimeColumns | undefined,
    envelope: Envelope,
    options: TimeOptions,
  ): Promise<RowTimes> {
    const times = new RowTimes(source.columns, judged, columns, envelope, options);
    const orders = new DateOrders();
    let [readable, placed] = [0, 0];
    for await (const rows of source.rows()) {
      for (const row of rows) {
        const time = times.written(row);
        if (!time?.ok) continue;
        readable++;
        if (time.value.offset ?? times.zoneOf(row) ?? envelope.timeZone) placed++;
        orders.see(time.value, times.cellOf(row));
      }
    }
    if (readable > 0 && placed === 0) {
      throw invalidField(
        'timeZone',
        "is needed, as the rows' times are local; give one such as America/New_York",
      );
    }
    times.order = options.dateOrder ?? orders.settle();
    return times;
  }

  /** Undefined for a recipient without a time of its own, who is texted at the batch's time. */
  of(row: SourceRow): Parsed<RowTime> | undefined {
    const given = this.given(row);
    const time = given?.ok ? this.plan(given.value.at, given.value.zone) : given;
    if (given?.ok) this.dates.add(given.value);
    if (!time || time.ok || time.reason.startsWith('zone ')) return time;
    const cell = this.cellOf(row).slice(0, 40);
    return cell ? refuse(`"${cell}" ${time.reason}`) : time;
  }

  /** The time that a row gives, even if no text can be planned for it. */
  given(row: SourceRow): Parsed<GivenTime> | undefined {
    const written = this.written(row) ?? (this.before && refuse('is missing'));
    if (!written) return undefined;
    const zoneCell = this.zoneOf(row);
    const own = zoneCell === undefined ? undefined : parseTimeZone(zoneCell);
    if (own?.ok === false) return refuse(`zone ${own.reason}`);
    if (!written.ok) return written;
    const zone = own?.value ?? this.envelope.timeZone;
    const at = this.instant(written.value, zone);
    return at.ok ? accept({ at: at.value, zone, clock: written.value.clock }) : at;
  }

  /** Whether the row's time was within the last week. An older time is more likely a mistake. */
  isJustOver(row: SourceRow): boolean {
    const given = this.given(row);
    const age = given?.ok ? Date.now() - +given.value.at : -1;
    return age >= 0 && age < 7 * DAY_MS;
  }

  /** Checks an accepted row for warnings. */
  note(source: SourceRow, e164: string, time: RowTime): void {
    const [{ row }, { sendAt, isLate, zone }] = [source, time];
    const written = this.unused?.hasWork ? this.written(source) : undefined;
    if (written?.ok) this.unused?.add(source, e164, written.value, time);
    if (isLate) this.rows.add('late', row);
    if (!sendAt || !zone) return;
    const hour = new Date(wallClockAt(+sendAt, zone)).getUTCHours();
    if (hour >= NIGHT.from || hour < NIGHT.to) this.rows.add('night', row);
  }

  warnings(): Warning[] {
    const column = this.columns && this.names[this.columns[1] ?? this.columns[0]];
    return [
      ...(this.unused?.warnings() ?? []),
      this.rows.warning(
        'late',
        'late_reminders',
        'a time that is nearer than sendBefore, and will go at once. Check that the text still fits.',
        column,
      ),
      this.rows.warning(
        'night',
        'night_times',
        'a time that sends between 22:00 and 06:00. Check for a missing PM, and the time zone.',
        column,
      ),
    ].filter((warning) => warning !== undefined);
  }

  /** `timeZoneColumn` may hold names such as "Pacific Time", whose meaning depends on the person's country. */
  private zoneOf(row: SourceRow): string | undefined {
    const cell = this.zoneColumn === undefined ? '' : cellOfTime(row, this.zoneColumn);
    if (cell === '') return row.clockZone;
    const phone = row.phone?.() ?? inspectPhone(row.to, this.envelope.defaultCountry);
    return readZoneName(cell, phone.ok ? phone.value.e164 : '') ?? cell;
  }

  /** A date saved as a bare number is converted, unless the text shows the cell. The person would then read "49394". */
  private timeIn(row: SourceRow, column: number): string {
    const cell = cellOfTime(row, column);
    return this.isShown[column] ? cell : (fromSerial(cell) ?? cell);
  }

  private cellOf(row: SourceRow): string {
    if (!this.columns) return row.sendAt ?? '';
    return [...new Set(this.columns)]
      .map((column) => cellOfTime(row, column ?? -1))
      .join(' ')
      .trim();
  }

  private written(row: SourceRow): Parsed<WrittenTime> | undefined {
    if (!this.columns && row.sendAt === undefined) return undefined;
    const [dateColumn, clockColumn, halfColumn] = this.columns ?? [];
    const cell = dateColumn === undefined ? (row.sendAt ?? '') : this.timeIn(row, dateColumn);
    const date =
      cell === '' ? refuse(this.cellOf(row) ? 'has no date' : 'is missing') : readWrittenTime(cell);
    if (!date.ok || clockColumn === undefined) return date;
    const clockCell = this.timeIn(row, clockColumn);
    const clock = clockCell === '' ? accept<WrittenTime>({}) : readWrittenTime(clockCell);
    if (!clock.ok) return clock;
    const { hasHalf, offset } = clock.value;
    const time = { ...date.value, clock: clock.value.clock, hasHalf, offset };
    return halfColumn === undefined ? accept(time) : inHalfOfDay(time, cellOfTime(row, halfColumn));
  }

  private instant(
    { date, order = this.order, weekdays, clock, offset = '' }: WrittenTime,
    zone?: string,
  ): Parsed<Date> {
    if (!date) return refuse('has no date');
    if (!clock) return refuse('has no time of day');
    const day = dateIn(order, date);
    if (!day) return refuse(`is no date in the order ${order}`);
    if (weekdays?.has(new Date(day).getUTCDay()) === false)
      return refuse('has the wrong day of the week for its date');
    return parseTime(`${day}T${clock}${offset}`, zone);
  }

  private plan(at: Date, zone: string | undefined): Parsed<RowTime> {
    const now = Date.now();
    if (+at <= now - (this.before ? 0 : PAST_GRACE_MS)) return refuse('is in the past');
    const sendAt = this.before ? earlierBy(at, this.before, zone ?? 'UTC') : at;
    const last = this.envelope.expiresAt;
    if (last && sendAt >= last) return refuse("is after the batch's expiresAt");
    const expiresAt = this.before && (!last || at < last) ? at : last;
    const isLate = this.before !== undefined && +sendAt < now - PAST_GRACE_MS;
    return accept({ at, sendAt: +sendAt > now ? sendAt : undefined, expiresAt, isLate, zone });
  }
}

function readDuration(text: string): Duration {
  const duration = Duration.fromISO(text.trim().toUpperCase());
  const days = duration.isValid && /^[\dA-Z]+$/i.test(text.trim()) ? duration.as('days') : 0;
  if (days > 0 && days <= MAX_BEFORE_DAYS) return duration;
  throw invalidField(
    'sendBefore',
    'must be an ISO 8601 duration of up to a year, such as P1D for a day or PT2H for two hours',
  );
}

/** Days are taken off the wall clock, so that 09:30 stays 09:30 across a clock change. */
function earlierBy(
  at: Date,
  { years, months, weeks, days, hours, minutes, seconds }: Duration,
  zone: string,
): Date {
  let time = +at;
  if (years + months + weeks + days > 0) {
    const wallClock = DateTime.fromMillis(wallClockAt(time, zone), { zone: 'utc' });
    time = +inZone(+wallClock.minus({ years, months, weeks, days }), zone);
  }
  return new Date(time - ((hours * 60 + minutes) * 60 + seconds) * 1000);
}
