import { crc32 } from 'node:zlib';
import type { NewMessage } from '../../messaging/new-message.js';
import { SeenNumbers } from '../../spreadsheets/seen-numbers.js';
import type { ListTally } from './list-tally.js';

interface Repeat {
  /** A duplicate is merged. Any other repeat is a fault of the file. */
  isDuplicate: boolean;
  reason: string;
}

/** Finds the rows that repeat an earlier row's number and time or, in a series, its id. */
export class RepeatedRows {
  private readonly numbers: SeenNumbers | undefined;
  private readonly references: SeenNumbers | undefined;

  constructor(
    { allowDuplicates, isSeries }: { allowDuplicates?: boolean; isSeries?: boolean },
    private readonly tally: ListTally | undefined,
  ) {
    this.numbers = allowDuplicates ? undefined : new SeenNumbers();
    this.references = isSeries ? new SeenNumbers() : undefined;
  }

  check(row: number, message: NewMessage, at: Date | undefined): Repeat | undefined {
    const { to, reference, longText: text = message.text } = message;
    const first = this.numbers?.firstRow(to, row, at, crc32(text));
    const isSameText = first !== undefined && this.numbers?.markOf(to, at) === crc32(text);
    // Two appointments with an id and a text each, such as those of siblings, are no duplicates.
    if (first && (isSameText || !at || !reference)) {
      if (!isSameText) this.tally?.addLostText(row);
      return { isDuplicate: true, reason: `Row ${first} has the same number${at ? ' and time' : ''}.` };
    }
    const namesake = reference && this.references?.firstRowOfText(reference, row);
    if (!namesake) return undefined;
    return {
      isDuplicate: false,
      reason: `Row ${namesake} has the same id. In a series, each row needs its own.`,
    };
  }
}
