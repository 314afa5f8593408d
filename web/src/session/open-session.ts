import type { ReactNode } from 'react';
import { api, type Schemas } from '../api/client.js';
import { forgetSession, refresh } from '../api/queries.js';
import { explain } from '../api/wording.js';
import { forgetDrafts } from '../lib/drafts.js';

export const LINK_FRAGMENT = /^#(sign-in|invite)=(.+)/;

export interface Arrival {
  inviteToken?: string;
  /** What went wrong with the sandbox's link. */
  linkError?: ReactNode;
}

/** Takes a token out of the address, and uses it up if it is the sandbox's. */
export async function readLink(): Promise<Arrival> {
  const [, kind, token] = LINK_FRAGMENT.exec(location.hash) ?? [];
  if (!token) return { inviteToken: (history.state as Arrival | null)?.inviteToken };
  // The state of this entry of the history outlives a reload, and is not shown or shared as the address is.
  history.replaceState(
    kind === 'invite' ? { inviteToken: token } : null,
    '',
    location.pathname + location.search,
  );
  if (kind === 'invite') return { inviteToken: token };
  return api.session.createFromLink({ token }).then(
    () => ({}),
    (error: Error) => ({ linkError: explain(error) }),
  );
}

export function forgetInvitation(): void {
  history.replaceState({ ...(history.state as object), inviteToken: undefined }, '');
}

export async function signInWithKey(key: string): Promise<void> {
  // A header cannot carry anything else.
  if (!/^[!-~]+$/.test(key)) throw new Error('An API key has no spaces or accents. Paste it again.');
  await api.session.create(undefined, { headers: { authorization: `Bearer ${key}` } });
  await enter();
}

export async function signInWithPassword(body: Schemas['SignInDto']): Promise<void> {
  await api.session.create(body);
  await enter();
}

/** For a sign-out that was asked for. After a time-out, the same person finds their drafts again. */
export function leave(): void {
  forgetDrafts();
  forgetSession();
}

async function enter(): Promise<void> {
  if (!(await api.session.retrieve()).session) {
    throw new Error('That was right, but this browser did not keep the cookie.');
  }
  forgetSession();
  await refresh('session');
}

export async function signOut(): Promise<void> {
  await api.session.del();
  leave();
}
