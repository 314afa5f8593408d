import { Injectable } from '@nestjs/common';
import { optedOutAmong } from '../consent/opt-out-checks.js';
import { Sql } from '../database/sql.js';
import { conflict } from '../errors/problem.js';
import { variableKey } from '../sms/template.js';
import { SPREADSHEET_LIMITS, streamTable, type CsvValue } from '../spreadsheets/index.js';
import { OPTED_OUT_COLUMN, OWN_COLUMNS } from './contact-columns.js';
import { membersOf, type ContactData } from './contacts.sql.js';
import type { ListDto } from './list.dto.js';

type Member = ContactData & { optedOut: boolean };
type Column = [name: string, cell: (contact: Member) => CsvValue];

const OPTED_OUT_KEY = variableKey(OPTED_OUT_COLUMN);

/** A list as a CSV that an import reads back. The list is read twice: first for its attributes' names. */
@Injectable()
export class ListExport {
  constructor(private readonly sql: Sql) {}

  async open({ id: listId, appId }: ListDto): Promise<AsyncIterable<string>> {
    const own = OWN_COLUMNS.map((name): Column => [name, (contact) => contact[name]]);
    const spellings = await this.spellings(listId);
    // An attribute of the same name shares the column, since a file cannot have two.
    const marks = spellings.get(OPTED_OUT_KEY) ?? [];
    spellings.delete(OPTED_OUT_KEY);
    const optedOut: Column = [
      marks[0] ?? OPTED_OUT_COLUMN,
      (member) => member.optedOut || (attributeOf(member, marks) ?? false),
    ];
    const attributes = [...spellings.values()].map((names): Column => [
      names[0] ?? '',
      (member) => attributeOf(member, names),
    ]);
    return streamTable([...own, ...attributes, optedOut], this.members(listId, appId));
  }

  private async *members(listId: string, appId: string | null): AsyncGenerator<Member[]> {
    for await (const contacts of membersOf(this.sql, listId)) {
      const optedOut = await optedOutAmong(
        this.sql,
        contacts.map(({ phone }) => phone),
        appId,
      );
      yield contacts.map((contact) => ({ ...contact, optedOut: optedOut.has(contact.phone) }));
    }
  }

  /** `First Name` and `first_name` are one column. */
  private async spellings(listId: string): Promise<Map<string, string[]>> {
    const seen = new Set<string>();
    const spellings = new Map<string, string[]>();
    for await (const contacts of membersOf(this.sql, listId)) {
      for (const name of contacts.flatMap(({ attributes }) => Object.keys(attributes))) {
        if (seen.has(name)) continue;
        seen.add(name);
        spellings.set(variableKey(name), [...(spellings.get(variableKey(name)) ?? []), name]);
      }
      const most = SPREADSHEET_LIMITS.columns - OWN_COLUMNS.length - 1;
      if (spellings.size > most) {
        throw conflict(
          'too_many_attributes',
          `This list's contacts have more than ${most} different attributes. Read them with GET /contacts.`,
        );
      }
    }
    return spellings;
  }
}

function attributeOf({ attributes }: ContactData, spellings: string[]): CsvValue {
  const name = spellings.find((spelling) => Object.hasOwn(attributes, spelling));
  return name === undefined ? undefined : attributes[name];
}
