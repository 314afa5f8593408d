import type { SecurityRequirementObject, SecuritySchemeObject } from '@nestjs/swagger';
import type { AccessRule } from '../access.js';

export const SECURITY_SCHEMES: Record<string, SecuritySchemeObject> = {
  apiKey: {
    type: 'http',
    scheme: 'bearer',
    bearerFormat: 'API key',
    description: 'An API key, as `Authorization: Bearer`.',
  },
  apiKeyHeader: {
    type: 'apiKey',
    in: 'header',
    name: 'X-API-Key',
    description: 'The same key, in a header of its own.',
  },
  accessToken: {
    type: 'http',
    scheme: 'bearer',
    bearerFormat: 'JWT',
    description: "A user's token, from a login.",
  },
  session: { type: 'apiKey', in: 'cookie', name: 'textgate_session', description: 'From `POST /session`.' },
};

/** Any one of them will do. */
export function securityOf(access: AccessRule): SecurityRequirementObject[] {
  if (access === 'public' || access === 'provider') return [];
  if (access === 'user') return [{ accessToken: [] }];
  if (access === 'operator') return [{ session: [] }];
  return [{ apiKey: [] }, { apiKeyHeader: [] }, { session: [] }];
}
