import type { FastifyInstance, FastifyRequest } from 'fastify';
import { inScope } from '../database/request-scope.js';

/** Codes and logins, providers' webhooks, probes and single messages. Their statements are all short. */
const URGENT_ROUTE = /^\w+ \/(api\/v1\/auth|webhooks|health)\b|^POST \/api\/v1\/messages$/;

/** Runs each handler in its caller's app, and within its route's share of the database's connections. */
export function installRequestScopes(fastify: FastifyInstance): void {
  // Not earlier: reading the body would lose the scope.
  fastify.addHook('preHandler', (request, _reply, done) =>
    inScope({ appId: request.caller?.appId, limitedRoute: limitedRouteOf(request) }, done),
  );
}

function limitedRouteOf({ method, routeOptions }: FastifyRequest): string | undefined {
  const route = `${method} ${routeOptions.url}`;
  return URGENT_ROUTE.test(route) ? undefined : route;
}
