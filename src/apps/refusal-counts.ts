import { Injectable } from '@nestjs/common';
import { NIL } from 'uuid';
import { Grouper } from '../database/grouper.js';
import { Sql } from '../database/sql.js';
import { statement } from '../database/statement.js';

export const REFUSAL_REASONS = ['app_limit', 'installation_limit', 'app_paused', 'code_refused'] as const;
export type RefusalReason = (typeof REFUSAL_REASONS)[number];

interface Refusal {
  appId: string | undefined;
  reason: RefusalReason;
  /** For a limit: its period, and the length of the text that did not fit. */
  period?: string;
  segments?: number;
}

/** Rows are written in key order, so that two processes cannot deadlock. */
const COUNT = statement<{ refusals: string }>(`
  INSERT INTO refusal_counts AS c (starts_at, app_id, reason, period, requests, fewest_segments)
  SELECT date_bin('15 minutes', now(), 'epoch'), coalesce("appId", '${NIL}'), reason, coalesce(period, ''),
    count(*), coalesce(min(segments), 0)
  FROM json_to_recordset($refusals::json) AS r("appId" uuid, reason text, period text, segments int)
  GROUP BY 2, 3, 4 ORDER BY 2, 3, 4
  ON CONFLICT (starts_at, app_id, reason, period) DO UPDATE SET
    requests = c.requests + excluded.requests, fewest_segments = least(c.fewest_segments, excluded.fewest_segments)`);

/** Counts valid requests to send that were refused. They leave no message, so no other count shows them. */
@Injectable()
export class RefusalCounts {
  private readonly writes = new Grouper(async (refusals: Refusal[]) => {
    await this.sql.run(COUNT, { refusals: JSON.stringify(refusals) });
  });

  constructor(private readonly sql: Sql) {}

  add(refusal: Refusal): Promise<void> {
    return this.writes.add(refusal);
  }
}
