import { createContext, use } from 'react';
import type { Schemas } from '../api/client.js';

export type Session = Schemas['SessionDto'];
export type Scope = Session['scopes'][number];
export type Operator = Schemas['OperatorDto'];
export type Role = Operator['role'];

/** `answer` is the part of `send` that an agent has: working on threads. */
export type Ability = Scope | 'answer';

export const SessionContext = createContext<Session | null>(null);

export function useSession(): Session {
  const session = use(SessionContext);
  if (!session) throw new Error('useSession needs a signed-in page');
  return session;
}

/** Only for what to offer: the API decides. */
export function can({ scopes, operator }: Session, ability: Ability): boolean {
  if (ability === 'answer' && operator?.role === 'agent') return true;
  return scopes.includes(scopeOf(ability)) || scopes.includes('admin');
}

export function useCan(ability: Ability | undefined): boolean {
  const session = use(SessionContext);
  return !ability || (session !== null && can(session, ability));
}

/** Why something is not offered, as a sentence without its full stop. */
export function useRefusal(ability: Ability = 'admin'): string {
  const role = use(SessionContext)?.operator?.role;
  return role ? `Not open to the role “${role}”` : `Needs an API key with the scope “${scopeOf(ability)}”`;
}

export function holderOf({ operator, keyId }: Session): string | null {
  return operator?.id ?? keyId;
}

function scopeOf(ability: Ability): Scope {
  return ability === 'answer' ? 'send' : ability;
}
