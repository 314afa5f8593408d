import { statement } from '../database/statement.js';
import type { OperatorRole } from '../generated/prisma/enums.js';

export interface SessionRow {
  id: string;
  origin: string;
  expiresAt: Date;
  idleSeconds: number;
  /** One of these two. */
  keyHash: string | null;
  operator: { id: string; name: string; role: OperatorRole; totpEnabled: boolean } | null;
}

export const FIND = statement<{ hash: string }, SessionRow>(`
  SELECT id, origin, expires_at AS "expiresAt", extract(epoch FROM now() - active_at)::float8 AS "idleSeconds",
    (SELECT hash FROM api_keys WHERE id = s.api_key_id) AS "keyHash",
    (SELECT json_build_object('id', id, 'name', name, 'role', role, 'totpEnabled', totp_enabled)
      FROM operators WHERE id = s.operator_id) AS operator
  FROM dashboard_sessions s WHERE hash = $hash AND expires_at > now()`);

export const NOTE_ACTIVITY = statement<{ hash: string; secondsAgo: number }>(`
  UPDATE dashboard_sessions SET active_at = greatest(active_at, now() - make_interval(secs => $secondsAgo))
  WHERE hash = $hash`);
