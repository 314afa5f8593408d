import type { INestApplication } from '@nestjs/common';
import { DocumentBuilder, SwaggerModule, type OpenAPIObject, type SchemaObject } from '@nestjs/swagger';
import { VERSION } from '../../config/package-info.js';
import { Settings } from '../../config/settings.js';
import { pathPrefix } from '../path-prefix.js';
import { eventSchemas } from './events.js';
import { HEADERS } from './headers.js';
import { routesOf, type Schemas } from './operation.js';
import { WEBHOOK_CALLBACKS } from './outgoing-webhook.js';
import { problemSchemas } from './problem-schemas.js';
import { ProblemDto } from './problem.dto.js';
import { describeProblems } from './problems.js';
import { describeRequest } from './requests.js';
import { SECURITY_SCHEMES, securityOf } from './security.js';
import { describeSuccesses } from './successes.js';

const DESCRIPTION = `Send texts, run campaigns, hold conversations and check one-time codes.

Each operation's \`x-access\` names the scope that its API key needs; \`admin\` includes the others.
Errors are \`application/problem+json\`, and each error response lists its codes in \`x-codes\`.`;

export function buildDocument(app: INestApplication): OpenAPIObject {
  const base = new DocumentBuilder()
    .setTitle('Textgate')
    .setDescription(DESCRIPTION)
    .setVersion(VERSION)
    .setLicense('MIT', 'https://opensource.org/license/mit')
    .addServer(pathPrefix(app.get(Settings).publicUrl) || '/')
    .build();
  const document = SwaggerModule.createDocument(app, base, {
    extraModels: [ProblemDto],
    operationIdFactory: (controller, method) => `${controller.replace(/Controller$/, '')}_${method}`,
  });

  const responses = {};
  for (const route of routesOf(document)) {
    const { operation } = route;
    operation.security ??= securityOf(operation['x-access']);
    describeRequest(operation);
    describeSuccesses(operation);
    describeProblems(route, responses);
    if (operation.operationId === 'WebhookEndpoints_create') operation.callbacks = WEBHOOK_CALLBACKS;
  }

  const schemas = document.components?.schemas as Schemas;
  Object.values(schemas).forEach(listNullInEnums);
  document.components = {
    securitySchemes: SECURITY_SCHEMES,
    headers: HEADERS,
    responses,
    schemas: { ...schemas, ...eventSchemas(schemas), ...problemSchemas(schemas) },
  };
  return document;
}

/** In OpenAPI 3.0, `nullable` does not widen an `enum`. */
function listNullInEnums({ properties = {} }: SchemaObject): void {
  for (const property of Object.values(properties as Schemas)) {
    if (property.nullable && property.enum) property.enum = [...new Set<unknown>(property.enum).add(null)];
  }
}
