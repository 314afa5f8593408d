// Any software that can call a URL. The text and the recipients are found under their usual names.
import { Controller, Get, HttpCode, Post, Req } from '@nestjs/common';
import { ApiExcludeController } from '@nestjs/swagger';
import type { FastifyRequest } from 'fastify';
import { invalidField } from '../../errors/problem.js';
import { Access, type IntegrationRoute } from '../../http/access.js';
import { asFormFault } from '../../http/body-parsers.js';
import { asText, type JsonObject } from '../../providers/transport/values.js';
import { splitUrl } from '../../providers/transport/webhook.js';
import { restorePlus } from '../../sms/phone/addresses.js';
import { CurrentCall, type Call } from '../call.js';
import { IntegrationTexts } from '../integration-texts.js';
import type { IntegrationType } from '../integration-type.js';
import { bodyOf, fillText, HOOK_PATHS, hookCredential, hookUrl, jsonObjectIn } from './hook.js';

const integration: IntegrationRoute = { type: 'webhook', credential: hookCredential };
const TEXT_NAMES = ['text', 'message', 'msg', 'body', 'content'];
const RECIPIENT_NAMES = ['to', 'phone', 'number', 'recipient', 'recipients', 'target', 'mobile', 'msisdn'];
const IDEMPOTENT_SECONDS = 24 * 3600;

interface Answer {
  /** The first of `messageIds`, for a caller that reads one id. */
  id?: string;
  messageIds: string[];
}

@ApiExcludeController()
@Controller('hooks/webhook')
class WebhookController {
  constructor(private readonly texts: IntegrationTexts) {}

  @Get(HOOK_PATHS)
  @Access('integration', { integration })
  get(@Req() request: FastifyRequest, @CurrentCall() call: Call): Promise<Answer> | undefined {
    // Fastify runs this for HEAD too, and a link checker's HEAD must send nothing.
    return request.method === 'GET' ? this.post(request, call) : undefined;
  }

  @Post(HOOK_PATHS)
  @Access('integration', { integration })
  @HttpCode(200)
  async post(@Req() request: FastifyRequest, @CurrentCall() call: Call): Promise<Answer> {
    const given = { ...(await bodyFields(request)), ...formFields(splitUrl(request.url).query) };
    const fields = Object.fromEntries(
      Object.entries(given).map(([name, value]) => [name.toLowerCase(), value]),
    );
    const found = TEXT_NAMES.map((name) => asText(fields[name])).find(Boolean);
    const { text: template, to, listId } = call.integration;
    if (!template && !found)
      throw invalidField('text', `is required, under one of the names ${TEXT_NAMES.join(', ')}`);
    const key = asText(request.headers['idempotency-key']);
    const { messageIds } = await this.texts.send(call, {
      text: template ? fillText(template, fields, { text: found ?? null }) : found,
      // With fixed recipients, such a field is as likely to mean something else, so it is ignored like any other.
      to: (to ?? listId) ? undefined : recipientsIn(fields),
      repeat: key ? { key, seconds: IDEMPOTENT_SECONDS } : undefined,
    });
    return { id: messageIds[0], messageIds };
  }
}

function formFields(form: string): JsonObject {
  const fields: Record<string, string> = Object.create(null) as Record<string, string>;
  for (const [name, value] of new URLSearchParams(form))
    fields[name] = name in fields && RECIPIENT_NAMES.includes(name) ? `${fields[name]},${value}` : value;
  return fields;
}

/** The body's own look decides, as devices often send a wrong content type. */
async function bodyFields(request: FastifyRequest): Promise<JsonObject> {
  if (request.isMultipart()) return multipartFields(request);
  const body = bodyOf(request);
  const text = body.toString();
  if (/^\s*\{/.test(text)) return jsonObjectIn(body);
  return request.headers['content-type']?.startsWith('text/plain') ? { text } : formFields(text);
}

/** Uptime Kuma puts its JSON in the field `data`. */
async function multipartFields(request: FastifyRequest): Promise<JsonObject> {
  const fields: JsonObject = {};
  try {
    for await (const part of request.parts({ limits: { files: 0, fields: 50, fieldSize: 100_000 } }))
      if (part.type === 'field') fields[part.fieldname] = part.value;
  } catch (error) {
    throw asFormFault(error);
  }
  const data = asText(fields.data);
  return data?.startsWith('{') ? { ...fields, ...jsonObjectIn(Buffer.from(data)) } : fields;
}

function recipientsIn(fields: JsonObject): string[] {
  const given = RECIPIENT_NAMES.map((name) => fields[name]).find(Boolean);
  return [given ?? []]
    .flat()
    .flatMap((value) => (asText(value) ?? '').split(/[,;]/))
    .filter((phone) => phone.trim() !== '')
    .map(restorePlus);
}

export const WEBHOOK: IntegrationType = {
  type: 'webhook',
  controllers: [WebhookController],
  takes: ['to', 'listId', 'text', 'maxSegments', 'hourlyLimit'],
  setup: ({ id, secret }, publicUrl) => ({ url: hookUrl(publicUrl, 'webhook', id, secret) }),
};
