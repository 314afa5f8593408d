import type { ReactNode } from 'react';
import type { Schemas } from '../../api/client.js';
import { humanize, inWords } from '../../lib/format.js';
import type { Tone } from '../../ui/badge.js';

export type Consent = Schemas['ConsentDto'];

export const STATES: Record<Consent['state'], { name: string; event: string; tone: Tone }> = {
  pending: { name: 'Not confirmed', event: 'Was asked to confirm', tone: 'info' },
  confirmed: { name: 'Consented', event: 'Gave consent', tone: 'good' },
  withdrawn: { name: 'Withdrawn', event: 'Withdrew consent', tone: 'bad' },
};

export const CONSENT_SOURCES: Record<Consent['source'], string> = {
  keyword: 'Texted a keyword',
  form: 'The sign-up form',
  api: 'Through the API',
  import: 'Imported from a file',
  reply: 'Replied by text',
  staff: 'Recorded by staff',
  provider: 'Reported by the provider',
};

export function ConsentState({ state }: Pick<Consent, 'state'>): ReactNode {
  return <span className={`badge dotted ${STATES[state].tone}`}>{STATES[state].name}</span>;
}

/** For the members that Textgate itself writes, in the order in which they are shown. */
const LABELS: Record<string, string> = {
  source: 'Where',
  ip: 'IP address',
  userAgent: 'Browser',
  title: 'Title of the form',
  text: 'Their words',
  number: 'Sent to',
  cell: 'Consent cell',
  note: 'Detail',
};

/** Evidence is a text or any JSON object. Each member becomes a line, with its value as it was stored. */
export function evidenceLines(evidence: unknown): string[] {
  if (evidence === null || evidence === undefined) return [];
  if (typeof evidence !== 'object') return [textOf(evidence)];
  return Object.entries(evidence)
    .filter(([, value]) => value !== null)
    .sort(([a], [b]) => rankOf(a) - rankOf(b))
    .map(([name, value]) => {
      const label = Object.hasOwn(LABELS, name) ? LABELS[name] : humanize(inWords(name).trim());
      return `${label}: ${textOf(value)}`;
    });
}

function rankOf(name: string): number {
  const names = Object.keys(LABELS);
  return names.includes(name) ? names.indexOf(name) : names.length;
}

function textOf(value: unknown): string {
  return typeof value === 'string' ? value : JSON.stringify(value);
}
