import { Injectable } from '@nestjs/common';
import type { FastifyRequest } from 'fastify';
import { isbot } from 'isbot';
import { eventsSql } from '../database/event-outbox.sql.js';
import { Sql } from '../database/sql.js';
import { statement } from '../database/statement.js';
import { LEADING_TOKEN } from '../messaging/short-links.js';
import { LINK_HAS_LEFT } from '../messaging/sql/short-links.sql.js';

/** A text that has not left has reached nobody, so whoever opens its link has read it in the dashboard. */
const FOLLOW = statement<{ token: string; isPerson: boolean }, { url: string }>(`
  WITH link AS (SELECT url, message_id FROM short_links WHERE token = $token),
  clicked AS (
    UPDATE messages m SET clicks = clicks + 1 FROM link
    WHERE $isPerson AND m.id = ANY (ARRAY[link.message_id]) AND ${LINK_HAS_LEFT}
    RETURNING m.id, m.app_id, link.url),
  announced AS (${eventsSql('link.clicked', `jsonb_build_object('id', id, 'url', url)`, 'clicked', 'app_id')})
  SELECT url FROM link`);

const PURPOSE_HEADERS = ['sec-purpose', 'purpose', 'x-purpose', 'x-moz'];

@Injectable()
export class Clicks {
  constructor(private readonly sql: Sql) {}

  /** Where the link leads, or undefined if there is no such link. Nothing in the request can change the address. */
  async follow(path: string, request: FastifyRequest): Promise<string | undefined> {
    const token = LEADING_TOKEN.exec(path)?.[0];
    const [link] = token ? await this.sql.run(FOLLOW, { token, isPerson: isPerson(request) }) : [];
    // A header holds only ASCII, and `href` encodes the rest.
    return link && new URL(link.url).href;
  }
}

/** Phones fetch a link for its preview, and carriers scan it. One that poses as a browser cannot be told from a person. */
function isPerson({ method, headers }: FastifyRequest): boolean {
  const agent = headers['user-agent'];
  const isAhead = PURPOSE_HEADERS.some((name) => /prefetch|preview|prerender/i.test(String(headers[name])));
  return method === 'GET' && Boolean(agent) && !isbot(agent) && !isAhead;
}
