import { createParamDecorator, Injectable, type ExecutionContext } from '@nestjs/common';
import type { FastifyRequest } from 'fastify';
import { Settings } from '../../config/settings.js';
import { pageArgs, toPage } from '../../http/paging.js';
import { firstIdAt, newId, timeOfId } from '../../database/ids.js';
import { PrismaService } from '../../prisma/prisma.service.js';
import { Sql, type SqlRunner } from '../../database/sql.js';
import { statement } from '../../database/statement.js';
import { Sweeps } from '../../queue/sweeps.js';
import { clientIp } from '../limits/client-address.js';
import type { AuditEventPage, AuditQuery, AuditType } from './audit.dto.js';

/** Whom an event is about, and who caused it. */
export interface Actor {
  userId?: string;
  apiKeyId?: string;
  operatorId?: string;
  operatorName?: string;
  ip?: string;
}

/** For a route that takes an API key or an operator. */
export function actorOf(request: FastifyRequest): Actor {
  const [caller, ip] = [request.caller, clientIp(request)];
  return caller?.kind === 'operator'
    ? { operatorId: caller.id, operatorName: caller.name, ip }
    : { apiKeyId: caller?.id, ip };
}

export const CurrentActor = createParamDecorator((_: unknown, context: ExecutionContext) =>
  actorOf(context.switchToHttp().getRequest<FastifyRequest>()),
);

const SWEEP_STEP = 1000;

const INSERT = statement<{ event: string }>(`
  INSERT INTO audit_events (id, type, user_id, api_key_id, operator_id, operator_name, ip, detail)
  SELECT * FROM json_to_record($event::json) AS e(
    id uuid, type text, "userId" uuid, "apiKeyId" uuid, "operatorId" uuid, "operatorName" text, ip text, detail jsonb)`);

const DELETE_BEFORE = statement<{ id: string; limit: number }, object>(`
  DELETE FROM audit_events
  WHERE id = ANY (ARRAY(SELECT id FROM audit_events WHERE id < $id::uuid ORDER BY id LIMIT $limit)) RETURNING 1`);

/** Call it in the transaction that makes the change. `detail` holds no secret and no phone number. */
export async function audit(
  sql: SqlRunner,
  type: AuditType,
  actor: Actor,
  detail: object = {},
  id = newId(),
): Promise<void> {
  await sql.run(INSERT, { event: JSON.stringify({ ...actor, id, type, detail }) });
}

@Injectable()
export class AuditTrail {
  constructor(
    private readonly prisma: PrismaService,
    sql: Sql,
    settings: Settings,
    sweeps: Sweeps,
  ) {
    sweeps.register('audit-events', 3_600_000, async () => {
      const oldest = new Date(Date.now() - settings.auth.auditRetentionDays * 86_400_000);
      return (
        (await sql.run(DELETE_BEFORE, { id: firstIdAt(oldest), limit: SWEEP_STEP })).length === SWEEP_STEP
      );
    });
  }

  async list(query: AuditQuery): Promise<AuditEventPage> {
    const rows = await this.prisma.auditEvent.findMany(
      pageArgs(query, { type: query.type, userId: query.userId, operatorId: query.operatorId }),
    );
    const users = await this.prisma.user.findMany({
      where: { id: { in: rows.flatMap(({ userId }) => userId ?? []) } },
      select: { id: true, email: true },
    });
    const emails = new Map(users.map(({ id, email }) => [id, email]));
    return toPage(query, rows, ({ id, type, userId, apiKeyId, operatorId, operatorName, ip, detail }) => ({
      id,
      type: type as AuditType,
      userId,
      email: emails.get(userId ?? '') ?? null,
      apiKeyId,
      operatorId,
      operatorName,
      ip,
      detail: detail as Record<string, unknown>,
      createdAt: timeOfId(id).toISOString(),
    }));
  }
}
