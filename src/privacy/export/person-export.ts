import { Injectable } from '@nestjs/common';
import { Settings } from '../../config/settings.js';
import { OptOutsService } from '../../consent/opt-outs.service.js';
import { ConsentsService } from '../../consent/records/consents.service.js';
import { pagesFrom, type Page } from '../../http/paging.js';
import { phoneInUrl } from '../../http/phone-fields.js';
import type { MessageDto } from '../../messaging/message.dto.js';
import { MessageSearch } from '../../messaging/search/message-search.js';
import { PrismaService } from '../../prisma/prisma.service.js';
import { CampaignEraser } from '../erasure/campaigns.js';
import { Person } from '../erasure/person.js';

const PAGE_ROWS = 500;

/** All that is stored about one person, in every app, as one JSON document. */
@Injectable()
export class PersonExport {
  constructor(
    private readonly prisma: PrismaService,
    private readonly search: MessageSearch,
    private readonly consents: ConsentsService,
    private readonly optOuts: OptOutsService,
    private readonly campaigns: CampaignEraser,
    private readonly settings: Settings,
  ) {}

  /** Everything but the messages is read at once, so that a bad number or an outage is an error and not a short file. */
  async open(typed: string): Promise<AsyncIterable<string>> {
    const person = new Person(phoneInUrl(typed, this.settings.defaultCountry));
    const head = JSON.stringify(
      { phone: person.e164, exportedAt: new Date(), ...(await this.records(person)) },
      null,
      2,
    );
    return this.withMessages(head, person);
  }

  private async records(person: Person): Promise<object> {
    const { prisma } = this;
    const { e164: phone } = person;
    const lists = await prisma.$queryRaw`
      SELECT l.id, l.name, l.app_id AS "appId" FROM contacts c JOIN list_members ON contact_id = c.id JOIN lists l ON l.id = list_id
      WHERE c.phone = ${phone}`;
    const schedules = await prisma.$queryRaw`
      SELECT id, name, text, cron, app_id AS "appId", jsonb_path_query_array(recipients, '$[*] ? (@.to == $to)', ${JSON.stringify({ to: phone })}::jsonb) AS recipients
      FROM schedules WHERE to_number = ${phone} OR recipients @> ${JSON.stringify([{ to: phone }])}::jsonb`;
    const account = {
      id: true,
      email: true,
      phone: true,
      pendingPhone: true,
      firstName: true,
      lastName: true,
      createdAt: true,
    };
    return {
      contacts: await prisma.contact.findMany({ where: { phone } }),
      lists,
      consents: await all((cursor) => this.consents.list({ phone, cursor, limit: PAGE_ROWS })),
      optOut: (await this.optOuts.list({ phone })).data[0] ?? null,
      optOutHistory: await all((cursor) => this.optOuts.history(phone, { cursor, limit: PAGE_ROWS })),
      conversations: await prisma.conversation.findMany({
        where: { contact: phone },
        omit: { answers: true, answersSince: true },
        include: { notes: true },
      }),
      schedules,
      integrations:
        await prisma.$queryRaw`SELECT id, name FROM integrations WHERE to_numbers @> to_jsonb(${phone}::text)`,
      rejectedRows: await prisma.batchRejection.findMany({
        where: { value: { in: await this.campaigns.rejectedSpellings(person) } },
      }),
      accounts: await prisma.user.findMany({
        where: { OR: [{ phone }, { pendingPhone: phone }] },
        select: account,
      }),
      verifications: await prisma.verification.findMany({
        where: { phone },
        omit: { subjectKey: true, slot: true },
      }),
    };
  }

  private async *withMessages(head: string, { e164 }: Person): AsyncGenerator<string> {
    yield `${head.slice(0, -2)},\n  "messages": [`;
    let separator = '';
    // The direction keeps one of our own numbers from matching everyone's messages.
    for (const filter of [
      { to: e164, direction: 'outbound' },
      { from: e164, direction: 'inbound' },
    ] as const) {
      const read = (cursor?: string): Promise<Page<MessageDto>> =>
        this.search.list({ ...filter, cursor, limit: PAGE_ROWS });
      for await (const page of pagesFrom(await read(), read)) {
        for (const message of await this.withDetails(page)) {
          yield `${separator}\n    ${JSON.stringify(message)}`;
          separator = ',';
        }
      }
    }
    yield '\n  ]\n}\n';
  }

  /** Adds the row of the file that each message was made of, and where its short links lead. */
  private async withDetails(messages: MessageDto[]): Promise<object[]> {
    const details = await this.prisma.$queryRaw<{ id: string; input: object | null; links: string[] }[]>`
      SELECT m.id, ARRAY(SELECT url FROM short_links WHERE message_id = m.id) AS links, (
        SELECT json_object_agg(c.name, i.cells -> (c.place::int - 1))
        FROM batch_inputs i, batches b, unnest(b.columns) WITH ORDINALITY AS c(name, place)
        WHERE i.id = m.id AND b.id = m.batch_id) AS input
      FROM messages m WHERE m.id = ANY (${messages.map(({ id }) => id)}::uuid[])`;
    const byId = new Map(details.map((detail) => [detail.id, detail]));
    return messages.map((message) => ({ ...message, ...byId.get(message.id) }));
  }
}

async function all<Item>(read: (cursor?: string) => Promise<Page<Item>>): Promise<Item[]> {
  const items: Item[] = [];
  for await (const page of pagesFrom(await read(), read)) items.push(...page);
  return items;
}
