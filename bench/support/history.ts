// A year of an installation's life, written straight into its tables: sending it would give no old months.
import { chunkIdSql } from '../../src/events/log/event-ids.js';
import { conversationsSql, tallyRows, tallySql } from '../../src/messaging/sql/effects.js';

export const APP_IDS = [1, 2, 3, 4, 5].map((app) => `01900000-0000-7000-8000-00000000000${app}`);
const CAMPAIGN_ROWS = 1000;

/** A repeatable number from 0 to `below` - 1 for each `subject`. */
const draw = (seed: number, below: number, subject = 'n'): string =>
  `(abs(hashint8extended(${subject}, ${seed}) % ${below}))::int`;

const idAt = (time: string, subject: string): string =>
  `(lpad(to_hex((date_part('epoch', ${time}) * 1000)::bigint), 12, '0') || '7' || left(md5(${subject}::text), 19))::uuid`;

/**
 * Three in ten are in campaigns, two are codes and one is inbound. Each person has about ten messages, and one of
 * five apps, whose shares fall from 50% to 1%. The first campaign alone says "quince", and 1 text in 200 "refund".
 */
const rowsSql = (rows: number): string => `
  SELECT ${idAt('at', 'n')} AS id, *,
    (ARRAY['${APP_IDS.join("','")}']::uuid[])[width_bucket(${draw(1, 100, 'coalesce(campaign, person)')}, ARRAY[0, 50, 75, 90, 99])] AS app,
    (ARRAY['US', 'US', 'US', 'CA', 'GB', 'DE'])[1 + person % 6] AS country,
    (ARRAY['+1202', '+1202', '+1202', '+1416', '+44740', '+491512'])[1 + person % 6] || 2000000 + person * 1299709 % 7000000 AS contact,
    CASE WHEN person % 6 < 4 THEN 'plivo' ELSE 'infobip' END AS provider,
    CASE WHEN campaign IS NOT NULL THEN ${idAt('campaign_at', '(-campaign)')} END AS batch,
    (CASE WHEN kind = 'inbound' THEN 'received' ELSE
      (ARRAY['delivered', 'sent', 'undelivered', 'failed', 'suppressed'])[width_bucket(${draw(2, 100)}, ARRAY[0, 90, 93, 97, 99])] END)::message_status AS status,
    CASE kind
      WHEN 'otp' THEN '•••••• is your code.'
      WHEN 'inbound' THEN 'Thanks, see you on day ' || n % 28
      WHEN 'marketing' THEN 'Hi Customer' || person || ', our ' || CASE campaign WHEN 0 THEN 'quince' ELSE 'winter' END || ' sale is on. Reply STOP to opt out.'
      ELSE 'Your ' || CASE WHEN n % 80 = 0 THEN 'refund' ELSE 'order' END || ' A' || n || ' has shipped and should arrive on Thursday.' END AS text
  FROM generate_series(0::bigint, ${rows - 1}) n, LATERAL (
    SELECT CASE WHEN n / ${CAMPAIGN_ROWS} % 10 IN (0, 3, 6) THEN n / ${CAMPAIGN_ROWS} END AS campaign, ${draw(3, rows / 10)}::bigint AS person,
      now() - interval '365 days' * (1 - n / ${rows}.0) AS own_at,
      now() - interval '365 days' * (1 - n / ${CAMPAIGN_ROWS} * ${CAMPAIGN_ROWS} / ${rows}.0) AS campaign_at) basis, LATERAL (
    SELECT CASE WHEN campaign IS NULL THEN own_at ELSE campaign_at + interval '1 ms' * (n % ${CAMPAIGN_ROWS}) END AS at,
      CASE WHEN campaign IS NOT NULL THEN 'marketing' ELSE
        (ARRAY['transactional', 'otp', 'inbound'])[width_bucket(${draw(4, 7)}, ARRAY[0, 4, 6])] END AS kind) sort`;

/** In the columns that 0.1.0 has, and in `later` ones: each name with its value. */
function messagesSql(rows: number, later: Record<string, string>): string {
  const isPriced = `status::text IN ('delivered', 'sent', 'undelivered', 'received')`;
  const columns = {
    id: 'id',
    direction: `(CASE kind WHEN 'inbound' THEN kind ELSE 'outbound' END)::direction`,
    status: 'status',
    category: `(CASE kind WHEN 'inbound' THEN 'transactional' ELSE kind END)::category`,
    to_number: `CASE kind WHEN 'inbound' THEN '+12025550100' ELSE contact END`,
    from_number: `CASE kind WHEN 'inbound' THEN contact ELSE '+12025550100' END`,
    text: 'text',
    media_urls: `'{}'`,
    encoding: `'gsm7'`,
    segments: '1',
    provider: 'provider',
    provider_message_id: `CASE WHEN ${isPriced} THEN md5(n::text) END`,
    error: `CASE WHEN status::text IN ('undelivered', 'failed', 'suppressed') THEN jsonb_build_object('message', 'Failed.', 'permanent', false,
      'code', CASE WHEN n % 100 = 0 THEN 'filtered' WHEN status = 'suppressed' THEN 'opted_out' ELSE 'handset_unreachable' END) END`,
    price_amount: `CASE WHEN ${isPriced} THEN 0.0077 END`,
    price_currency: `CASE WHEN ${isPriced} THEN CASE provider WHEN 'plivo' THEN 'USD' ELSE 'EUR' END END`,
    batch_id: 'batch',
    from_pinned: 'false',
    consent_exempt: 'false',
    attempted_at: `CASE WHEN status::text NOT IN ('received', 'suppressed') THEN at END`,
    timeline: `jsonb_build_array(jsonb_build_object('status', 'queued', 'at', at), jsonb_build_object('status', status, 'at', at))`,
    created_at: 'at',
    updated_at: 'at',
    ...later,
  };
  return `INSERT INTO messages (${Object.keys(columns).join()}) SELECT ${Object.values(columns).join()} FROM (${rowsSql(rows)}) history`;
}

export function historyOfFirstRelease(rows: number): string {
  return `${messagesSql(rows, {})};
    INSERT INTO conversations (id, number, contact, last_message_id)
    SELECT DISTINCT ON (to_number) id, from_number, to_number, id FROM messages
    WHERE direction = 'outbound' AND category = 'transactional' ORDER BY to_number, id DESC ON CONFLICT DO NOTHING;
    INSERT INTO batches (id, status) SELECT DISTINCT batch_id, 'completed'::batch_status FROM messages WHERE batch_id IS NOT NULL
    ON CONFLICT DO NOTHING`;
}

/** The counts are left as deltas and the words as a backlog, for a worker to work off. */
export function history(rows: number): string {
  return `${messagesSql(rows, { app_id: 'app', country: 'country' })};
    INSERT INTO apps (id, name, allowed_countries) SELECT DISTINCT app_id, right(app_id::text, 1), '{}'::text[] FROM messages;
    INSERT INTO batches (id, status, app_id) SELECT DISTINCT batch_id, 'completed'::batch_status, app_id FROM messages WHERE batch_id IS NOT NULL;
    INSERT INTO verifications (id, app_id, phone, country, purpose, outcome, message_id, verified_at, subject_key, slot)
    SELECT id, app_id, to_number, country, 'login', 'sent', id, CASE status WHEN 'delivered' THEN created_at END, md5(to_number), 'login'
    FROM messages WHERE category = 'otp' AND created_at > now() - interval '30 days';
    WITH threads AS (${conversationsSql('messages')}) SELECT count(*) FROM threads;
    ${tallySql(tallyRows('messages', 1))};
    INSERT INTO word_backlog SELECT id FROM messages ORDER BY id DESC LIMIT 1;
    ANALYZE`;
}

/**
 * Three for each message, as if all had been sent within the days for which events are kept. A failure quotes the
 * person's number, as providers do.
 */
export const EVENTS = `
  INSERT INTO event_chunks (id, type, size, items, created_at)
  SELECT ${chunkIdSql(`(date_part('epoch', now()) * 1000)::bigint`, 'row_number() OVER ()')}, 'message.updated', count(*),
    jsonb_agg(jsonb_build_object('id', id, 'status', coalesce(step, status::text), 'provider', provider, 'error',
      CASE WHEN step IS NULL THEN error || jsonb_build_object('message', 'Failed. Provider: ' || to_number) END)), now()
  FROM (SELECT id, status, provider, error, to_number, row_number() OVER (ORDER BY id) / 100 AS chunk FROM messages) m,
    unnest('{submitted,sent,NULL}'::text[]) step
  GROUP BY chunk, step`;
