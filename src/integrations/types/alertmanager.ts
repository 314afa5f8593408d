// Prometheus Alertmanager's webhook, whose form Grafana uses too.
import { Controller, HttpCode, Post, Req } from '@nestjs/common';
import { ApiExcludeController } from '@nestjs/swagger';
import type { FastifyRequest } from 'fastify';
import { invalidField } from '../../errors/problem.js';
import { Access, type IntegrationRoute } from '../../http/access.js';
import { stableJson } from '../../http/etags.js';
import { asObject, asObjects, asText, type JsonObject } from '../../providers/transport/values.js';
import { towardsGsm } from '../../sms/shorten.js';
import { CurrentCall, type Call } from '../call.js';
import { IntegrationTexts } from '../integration-texts.js';
import type { IntegrationType } from '../integration-type.js';
import { bodyOf, fillText, HOOK_PATHS, hookCredential, hookUrl, jsonObjectIn } from './hook.js';

const integration: IntegrationRoute = { type: 'alertmanager', credential: hookCredential };
/** Covers a retry, and the members of a cluster, which wait 15 s for each other. A reminder comes later. */
const REPEAT_SECONDS = 60;
/** A storm puts thousands of alerts in one body. */
const BODY_LIMIT = 8 * 1024 * 1024;
const MAX_VALUE_LENGTH = 700;

@ApiExcludeController()
@Controller('hooks/alertmanager')
class AlertmanagerController {
  constructor(private readonly texts: IntegrationTexts) {}

  @Post(HOOK_PATHS)
  @Access('integration', { integration, bodyLimit: BODY_LIMIT })
  @HttpCode(200)
  async notify(@Req() request: FastifyRequest, @CurrentCall() call: Call): Promise<{ messageIds: string[] }> {
    const group = jsonObjectIn(bodyOf(request));
    const alerts = asObjects(group.alerts);
    if (alerts.length === 0) throw invalidField('alerts', 'must list at least one alert');
    // Members of a cluster agree on these, but not on an alert's end or its links.
    const states = alerts.map(({ fingerprint, labels, status, startsAt }) =>
      stableJson([fingerprint ?? labels, status, startsAt]),
    );
    const { messageIds } = await this.texts.send(call, {
      text: towardsGsm(wordingOf(group, alerts, call.integration.text)),
      repeat: { key: stableJson([group.groupKey, group.status, states.sort()]), seconds: REPEAT_SECONDS },
    });
    return { messageIds };
  }
}

function wordingOf(group: JsonObject, alerts: JsonObject[], template: string | null): string {
  const status = asText(group.status) ?? 'firing';
  // A group that fires may also list alerts that have ended.
  const matching = alerts.filter((alert) => alert.status === status);
  const meant = matching.length > 0 ? matching : alerts;
  const labels = { ...asObject(meant[0]?.labels), ...asObject(group.commonLabels) };
  const notes = { ...asObject(meant[0]?.annotations), ...asObject(group.commonAnnotations) };
  const names = new Set(meant.flatMap((alert) => asText(asObject(alert.labels)?.alertname) ?? []));
  const short = (value: unknown): string => asText(value)?.slice(0, MAX_VALUE_LENGTH) ?? '';
  const values = {
    status: short(status).toUpperCase(),
    name: short([...names].slice(0, 3).join(', ') || (labels.alertname ?? group.title)) || 'Alert',
    count: meant.length + (Number(asText(group.truncatedAlerts)) || 0),
    summary: short(notes.summary ?? notes.description),
  };
  const { name, count, summary } = values;
  const usual = `[${values.status}] ${name}${count > 1 ? ` (${count} alerts)` : ''}${summary && `: ${summary}`}`;
  if (!template) return usual;
  try {
    return fillText(template, { title: group.title ?? null }, labels, notes, values);
  } catch {
    // An alert that lacks one of the template's labels must still wake someone.
    return usual;
  }
}

export const ALERTMANAGER: IntegrationType = {
  type: 'alertmanager',
  controllers: [AlertmanagerController],
  takes: ['to', 'listId', 'text', 'maxSegments', 'hourlyLimit'],
  needsRecipients: true,
  defaults: { maxSegments: 1, hourlyLimit: 30 },
  setup: ({ id, secret }, publicUrl) => ({ url: hookUrl(publicUrl, 'alertmanager', id, secret) }),
};
