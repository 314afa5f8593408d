import { Injectable, type OnModuleInit } from '@nestjs/common';
import { HttpAdapterHost } from '@nestjs/core';
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { isId, newId } from '../../database/ids.js';
import { Sql } from '../../database/sql.js';
import { statement } from '../../database/statement.js';
import { toAsciiDigits } from '../../sms/digits.js';
import { Log } from '../../telemetry/log.js';
import { actorOf, audit } from './audit-trail.js';
import { changeTypeOf, type ChangeType } from './change-types.js';

const CONFIRM = statement<{ id: string; detail: string }>(
  `UPDATE audit_events SET detail = (detail - 'unconfirmed') || $detail::jsonb WHERE id = $id::uuid`,
);
const WITHDRAW = statement<{ id: string }>(`DELETE FROM audit_events WHERE id = $id::uuid`);

interface Entry {
  id: string;
  type: ChangeType;
}

/**
 * Puts the changes made from the dashboard in the trail. An entry is written before its change and withdrawn if
 * the request is refused, so that a crash can leave an unconfirmed entry, but no change without one.
 */
@Injectable()
export class ChangeRecorder implements OnModuleInit {
  private readonly entries = new WeakMap<FastifyRequest, Entry>();

  constructor(
    private readonly http: HttpAdapterHost,
    private readonly sql: Sql,
    private readonly log: Log,
  ) {}

  onModuleInit(): void {
    const fastify = this.http.httpAdapter.getInstance<FastifyInstance>();
    // With callbacks, so that a program's requests wait for no promise here.
    fastify.addHook('preHandler', (request, _reply, done) => {
      const type = request.caller?.sessionId && changeTypeOf(request.method, request.routeOptions.url);
      if (type) this.begin(request, type).then(() => done(), done);
      else done();
    });
    fastify.addHook('onSend', (request, reply, payload, done) => {
      const entry = request.caller?.sessionId && this.entries.get(request);
      if (!entry) return done();
      void this.settle(entry, reply, payload)
        .catch((err: unknown) => this.log.recurring('Could not confirm an entry of the audit trail', { err }))
        .then(() => done());
    });
  }

  private async begin(request: FastifyRequest, type: ChangeType): Promise<void> {
    const params = request.params as { id?: string; phone?: string };
    const body = (request.body ?? {}) as { phone?: unknown; to?: unknown };
    const phone = params.phone ?? body.phone ?? body.to;
    const detail = {
      id: isId(params.id) ? params.id : undefined,
      phoneEnding: typeof phone === 'string' ? toAsciiDigits(phone).replace(/\D/g, '').slice(-4) : undefined,
      unconfirmed: true,
    };
    const id = newId();
    await audit(this.sql, type, actorOf(request), detail, id);
    this.entries.set(request, { id, type });
  }

  private async settle({ id, type }: Entry, reply: FastifyReply, payload: unknown): Promise<void> {
    const { statusCode, request } = reply;
    // The change may have been committed or not.
    if (statusCode >= 500) return;
    // A 200 is a dry run, or a number that was listed already.
    const madeNothing = statusCode === 200 && (type === 'batch.created' || type === 'opt_out.added');
    if (statusCode >= 400 || madeNothing || reply.hasHeader('idempotent-replayed')) {
      return void (await this.sql.run(WITHDRAW, { id }));
    }
    const isNew = statusCode === 201 || statusCode === 202;
    const detail = {
      createdId: isNew ? (JSON.parse(payload as string) as { id?: string }).id : undefined,
      // Only their names, which validation has passed. Their values may be someone's text.
      fields: request.method === 'PATCH' ? Object.keys(request.body ?? {}) : undefined,
    };
    await this.sql.run(CONFIRM, { id, detail: JSON.stringify(detail) });
  }
}
