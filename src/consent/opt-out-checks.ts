import type { SqlRunner } from '../database/sql.js';
import { statement } from '../database/statement.js';
import { blocksSql } from './opt-out-ctes.sql.js';

/** A text that might be sent. What is left out of it is taken not to be blocked. */
export interface Text {
  to: string;
  from?: string | null;
  appId?: string | null;
  category?: string;
}

const BLOCKED = statement<{ texts: string }, { index: number }>(`
  SELECT (place - 1)::int AS index
  FROM ROWS FROM (json_to_recordset($texts::json) AS ("to" text, "from" text, "appId" uuid, category text))
      WITH ORDINALITY AS t("to", "from", "appId", category, place),
    LATERAL (SELECT scopes FROM opt_outs WHERE phone = t."to" OFFSET 0) entry
  WHERE ${blocksSql(`coalesce(t."from", '')`, 't."appId"', 't.category')}`);

const LISTED = statement<{ phones: string[] }, { phone: string; isWhole: boolean }>(
  `SELECT phone, scopes IS NULL AS "isWhole" FROM opt_outs WHERE phone = ANY ($phones::text[])`,
);

/** For each of these texts, whether an opt-out blocks it. */
export async function areBlocked(sql: SqlRunner, texts: Text[]): Promise<boolean[]> {
  const json = JSON.stringify(texts, ['to', 'from', 'appId', 'category']);
  const blocked = new Set((await sql.run(BLOCKED, { texts: json })).map(({ index }) => index));
  return texts.map((_, index) => blocked.has(index));
}

export async function isBlocked(sql: SqlRunner, text: Text): Promise<boolean> {
  return (await areBlocked(sql, [text]))[0] ?? false;
}

/** Those of an owner's contacts whom an opt-out keeps from at least its marketing. */
export async function optedOutAmong(
  sql: SqlRunner,
  phones: string[],
  appId: string | null,
): Promise<Set<string>> {
  const blocked = await areBlocked(
    sql,
    phones.map((to) => ({ to, appId, category: 'marketing' })),
  );
  return new Set(phones.filter((_, index) => blocked[index]));
}

/** Those of the numbers that are on the list, each with whether its entry blocks everything. */
export async function listedAmong(sql: SqlRunner, phones: string[]): Promise<Map<string, boolean>> {
  return new Map((await sql.run(LISTED, { phones })).map(({ phone, isWhole }) => [phone, isWhole]));
}
