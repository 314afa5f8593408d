import { MAX, NIL } from 'uuid';
import type { Variables } from '../../http/fields.js';
import type { PrismaService } from '../../prisma/prisma.service.js';
import { variableKey } from '../../sms/template.js';
import type { Value } from '../filter/rule.js';
import { AttributeNames } from './attribute-names.js';
import { endOfPage, isOwnColumn, pageOf, type PageRow, type Population } from './scan.sql.js';

/** The first page brings whole contacts, from which the names of the attributes are learnt. */
const FIRST_PAGE_ROWS = 250;
/** A page is judged in one go, so these bound how long other requests wait for the event loop. */
const MAX_PAGE_VALUES = 30_000;
const MAX_PAGE_CHARACTERS = 1_000_000;
/** The database reads these pages while Node judges the one before them. */
const PAGES_AHEAD = 2;
/** No attribute has this key, so its column brings every name that is still unknown. */
const NO_KEY = '';

export interface Page {
  size: number;
  /** A count needs only the few of its sample, so they are read on demand. */
  phones(): string[];
  /** For each key, the contacts' values in the order of the phones. */
  values: Map<string, Value[]>;
}

/** Reads some attributes of many contacts, oldest contact first. */
export class ContactScan {
  readonly names: AttributeNames;
  private readonly keys: string[];
  private pageRows = FIRST_PAGE_ROWS;

  constructor(
    private readonly prisma: PrismaService,
    private readonly population: Population,
    keys: readonly string[],
  ) {
    this.keys = [...new Set(keys.every(isOwnColumn) ? [...keys, NO_KEY] : keys)];
    this.names = new AttributeNames(this.keys);
  }

  async *pages(): AsyncGenerator<Page> {
    const ahead: Promise<PageRow[]>[] = [];
    let afterId: string = NIL;
    const request = async (): Promise<void> => {
      const { prisma, population, keys, names } = this;
      const [end] = await prisma.$queryRaw<{ id: string }[]>(endOfPage(population, afterId, this.pageRows));
      const range = { afterId, lastId: end?.id ?? MAX };
      const page = Promise.resolve(prisma.$queryRaw<PageRow[]>(pageOf(population, range, keys, names)));
      // A failure is thrown when its page's turn comes, and not as an unhandled rejection before that.
      page.catch(() => undefined);
      ahead.push(page);
      afterId = range.lastId;
    };

    await request();
    for (let next = ahead.shift(); next; next = ahead.shift()) {
      const page = this.read((await next)[0]);
      while (afterId !== MAX && ahead.length < PAGES_AHEAD) await request();
      yield page;
    }
  }

  private read(row: PageRow | undefined): Page {
    const values = new Map<string, Value[]>();
    let [size, characters] = [0, 1];
    for (const [index, key] of this.keys.entries()) {
      const column = row?.[`key${index}`];
      const cells = column?.split('\n').map((json) => this.valueOf(json, key)) ?? [];
      values.set(key, cells);
      size = cells.length;
      characters += column?.length ?? 0;
    }
    const fitting = (MAX_PAGE_CHARACTERS * size) / characters;
    this.pageRows = Math.ceil(Math.min(Math.max(fitting, 10), MAX_PAGE_VALUES / this.keys.length));
    return { size, phones: () => row?.phones?.split('\n') ?? [], values };
  }

  private valueOf(json: string, key: string): Value {
    // JSON.parse interns short strings, which takes longer than judging them.
    if (json.startsWith('"') && !json.includes('\\')) return json.slice(1, -1);
    const cell = JSON.parse(json) as Value | Variables;
    return typeof cell === 'object' && cell ? this.among(cell, key) : cell;
  }

  private among(unknown: Variables, key: string): Value {
    let value: Value = null;
    for (const name in unknown) {
      this.names.add(name);
      if (variableKey(name) === key) value = unknown[name] ?? null;
    }
    return value;
  }
}
