import { isUtf8 } from 'node:buffer';
import type { FastifyRequest } from 'fastify';
import { invalidField } from '../../errors/problem.js';
import { splitUrl } from '../../providers/transport/webhook.js';
import { unstorableReason } from '../../sms/text.js';
import { bodyOf } from '../types/hook.js';

const FORM = /^application\/x-www-form-urlencoded\s*(;|$)/i;

/** A request's form and query. An empty value counts as none. */
export class Parameters<Name extends string> {
  private readonly given: URLSearchParams;

  /**
   * Throws a 400 for a parameter that is not among `names`, so that none is dropped unseen. `usual` has the values
   * that ask for what Textgate does anyway.
   */
  constructor(request: FastifyRequest, names: readonly Name[], usual: Record<string, string> = {}) {
    const query = inUtf8('The query', Buffer.from(splitUrl(request.url).query));
    this.given = new URLSearchParams(`${query}&${formOf(request)}`);
    for (const [name, value] of this.given) {
      const only = Object.hasOwn(usual, name) ? usual[name] : undefined;
      if (!names.includes(name as Name) && value.toLowerCase() !== only) {
        const reason = `is not supported by Textgate${only ? `, except as ${only}` : ''}`;
        throw invalidField(`The parameter ${name.slice(0, 100)}`, reason);
      }
      const unstorable = unstorableReason(value);
      if (unstorable) throw invalidField(name, unstorable);
    }
  }

  all(name: Name): string[] {
    return this.given.getAll(name).filter(Boolean);
  }

  one(name: Name): string | undefined {
    const [value, second] = this.all(name);
    if (second) throw invalidField(name, 'is given more than once');
    return value;
  }

  required(name: Name): string {
    const value = this.one(name);
    if (!value) throw invalidField(name, 'is required');
    return value;
  }
}

function formOf(request: FastifyRequest): string {
  const body = bodyOf(request);
  if (request.isMultipart() || (body.length > 0 && !FORM.test(request.headers['content-type'] ?? '')))
    throw invalidField('The body', 'must be sent as application/x-www-form-urlencoded');
  return inUtf8('The body', body);
}

/** Refuses what `URLSearchParams` would turn into replacement characters. */
function inUtf8(place: string, bytes: Buffer): string {
  const form = bytes.toString();
  const escapes = form.match(/(?:%[\da-f]{2})+/gi) ?? [];
  if (!isUtf8(bytes) || !escapes.every((run) => isUtf8(Buffer.from(run.replaceAll('%', ''), 'hex'))))
    throw invalidField(place, 'is not valid UTF-8');
  return form;
}
