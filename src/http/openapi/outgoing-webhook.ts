import {
  getSchemaPath,
  type CallbacksObject,
  type ParameterObject,
  type SchemaObject,
} from '@nestjs/swagger';

function header(name: string, schema: SchemaObject, description: string): ParameterObject {
  return { name, in: 'header', required: true, description, schema };
}

/** What a webhook endpoint is sent. */
export const WEBHOOK_CALLBACKS: CallbacksObject = {
  event: {
    '{$request.body#/url}': {
      post: {
        operationId: 'WebhookEndpoints_receiveEvent',
        summary: 'An event, signed as Standard Webhooks defines',
        description: 'It comes at least once, and may overtake another.',
        security: [],
        parameters: [
          header(
            'webhook-id',
            { type: 'string', format: 'uuid' },
            "The event's id, also on retries and replays.",
          ),
          header('webhook-timestamp', { type: 'integer', format: 'int64' }, 'Unix seconds at this attempt.'),
          header(
            'webhook-signature',
            { type: 'string', pattern: '^v1,\\S+( v1,\\S+)?$' },
            '`v1,` and the base64 HMAC-SHA256 of `<id>.<timestamp>.<body>`, keyed with the base64-decoded secret after `whsec_`. During a rotation there are two, separated by a space.',
          ),
        ],
        requestBody: {
          required: true,
          content: { 'application/json': { schema: { $ref: getSchemaPath('EventDto') } } },
        },
        responses: {
          '2XX': { description: 'Delivered.' },
          410: { description: 'Disables the endpoint.' },
          default: { description: 'It is sent again later. A redirect is not followed.' },
        },
      },
    },
  },
};
