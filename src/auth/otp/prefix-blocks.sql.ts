import { statement } from '../../database/statement.js';

export const SAMPLE_SECONDS = 3600;
/** Marks the prefixes that are judged for the sign-up form, apart from those for codes. */
export const FORM_PREFIX = 'form:';

export interface PrefixCounts {
  prefix: string;
  /** Null unless the prefix is blocked. */
  blockedFor: number | null;
  sent: number;
  entered: number;
  isFullSample: boolean;
}

/** Returns a row for each prefix, in order. Only sent texts count, so that an outage does not look like pumping. */
export const COUNT_SAMPLES = statement<
  { prefixes: string[]; samples: number[]; graceSeconds: number },
  PrefixCounts
>(`
  SELECT p.prefix, sent, entered, sent = p.sample AS "isFullSample",
    (SELECT extract(epoch FROM expires_at - now())::float8 FROM prefix_blocks
      WHERE prefix = p.prefix AND expires_at > now()) AS "blockedFor"
  FROM unnest($prefixes::text[], $samples::int[]) WITH ORDINALITY AS p(prefix, sample, place), LATERAL (
    SELECT count(*)::int AS sent, count(*) FILTER (WHERE entered)::int AS entered
    FROM (
      SELECT entered FROM prefix_samples s
      WHERE prefix = p.prefix AND sent_at > now() - interval '${SAMPLE_SECONDS} seconds'
        AND sent_at <= now() - make_interval(secs => $graceSeconds)
        AND (message_id IS NULL OR (SELECT status IN ('unknown', 'submitted', 'sent', 'delivered', 'undelivered')
          FROM messages WHERE id = s.message_id))
      ORDER BY sent_at DESC LIMIT p.sample) latest) counted
  ORDER BY place`);

/** Returns a row unless another request has just blocked the prefix. */
export const BLOCK = statement<
  { prefix: string; id: string; sent: number; entered: number; seconds: number },
  object
>(`
  INSERT INTO prefix_blocks AS b (prefix, id, sent, entered, expires_at)
  VALUES ($prefix, $id, $sent, $entered, now() + make_interval(secs => $seconds))
  ON CONFLICT (prefix) DO UPDATE SET id = excluded.id, sent = excluded.sent, entered = excluded.entered,
    created_at = now(), expires_at = excluded.expires_at
  WHERE b.expires_at <= now() RETURNING 1`);

export const LIFT = statement<{ prefix: string }, object>(
  `DELETE FROM prefix_blocks WHERE prefix = $prefix AND expires_at > now() RETURNING 1`,
);

export const DROP_SAMPLES = statement<{ prefix: string }>(`
  DELETE FROM prefix_samples
  WHERE ctid = ANY (ARRAY(SELECT ctid FROM prefix_samples WHERE prefix = $prefix FOR UPDATE SKIP LOCKED))`);

export interface Samples {
  phoneKey: string;
  prefixes: string[];
  messageId: string | null;
}

export const INSERT_SAMPLES = `
  INSERT INTO prefix_samples (phone_key, prefix, message_id, entered, sent_at)
  SELECT $phoneKey, unnest($prefixes::text[]), $messageId::uuid, false, date_trunc('milliseconds', now())
  ON CONFLICT (phone_key, prefix) DO UPDATE SET
    message_id = excluded.message_id, entered = false, sent_at = excluded.sent_at`;

export const ADD_SAMPLES = statement<Samples>(INSERT_SAMPLES);

/** Skips rows that are locked by a request for a code, because that request is about to replace them. */
export const MARK_ENTERED = statement<{ phoneKey: string }>(`
  UPDATE prefix_samples SET entered = true
  WHERE ctid = ANY (ARRAY(SELECT ctid FROM prefix_samples WHERE phone_key = $phoneKey FOR UPDATE SKIP LOCKED))`);
