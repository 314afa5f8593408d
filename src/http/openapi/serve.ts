import type { INestApplication } from '@nestjs/common';
import { SwaggerModule } from '@nestjs/swagger';
import type { FastifyInstance } from 'fastify';
import { Settings } from '../../config/settings.js';
import { AccessControl } from '../access.js';
import { pathPrefix } from '../path-prefix.js';
import { DOCS_SCRIPT } from './docs-script.js';
import { DOCS_STYLE } from './docs-style.js';
import { buildDocument } from './document.js';

const SCRIPT_PATH = '/docs/textgate.js';

export function serveOpenApi(app: INestApplication): void {
  const access = app.get(AccessControl);
  access.allowPublic('/docs');
  access.allowPublic('/openapi.json');
  // A file, as the policy allows no inline script.
  const fastify = app.getHttpAdapter().getInstance() as FastifyInstance;
  fastify.get(SCRIPT_PATH, (_request, reply) =>
    reply.type('text/javascript; charset=utf-8').send(DOCS_SCRIPT),
  );
  // A function, so that the document is built on first use and not at every start.
  SwaggerModule.setup('docs', app, () => buildDocument(app), {
    jsonDocumentUrl: 'openapi.json',
    raw: ['json'],
    customSiteTitle: 'Textgate API',
    customCss: DOCS_STYLE,
    customJs: `${pathPrefix(app.get(Settings).publicUrl)}${SCRIPT_PATH}`,
    // The base layout has no theme switch of its own, so the page follows the system.
    swaggerOptions: { validatorUrl: null, layout: 'BaseLayout' },
  });
}
