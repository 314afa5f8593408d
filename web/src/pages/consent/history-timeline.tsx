import type { ReactNode } from 'react';
import { Facts } from '../../ui/page.js';
import { OPT_OUT_SOURCES, Reach } from '../opt-outs/reach.js';
import { CONSENT_SOURCES, evidenceLines, STATES, type Consent } from './consent.js';
import type { History, OptOutChange } from './history.js';

/** With the zone, because a printed page is read elsewhere. */
export function exactTime(at: string | number): string {
  return new Date(at).toLocaleString(undefined, { dateStyle: 'medium', timeStyle: 'long' });
}

/** Consent records and opt-out changes in one order, newest first. */
export function HistoryTimeline({ history: { consents, changes } }: { history: History }): ReactNode {
  // The sort is stable, so a STOP stays beneath the withdrawals that it caused at the same instant.
  const entries = [...consents, ...changes].sort((a, b) => Date.parse(b.createdAt) - Date.parse(a.createdAt));
  if (entries.length === 0) return <p className="muted">No consent and no opt-out has ever been recorded.</p>;
  return (
    <ol className="timeline history">
      {entries.map((entry) =>
        'state' in entry ? (
          <ConsentEntry key={entry.id} consent={entry} />
        ) : (
          <OptOutEntry key={entry.id} change={entry} />
        ),
      )}
    </ol>
  );
}

function ConsentEntry({ consent }: { consent: Consent }): ReactNode {
  const { state, listName, source, wording, createdAt } = consent;
  const evidence = evidenceLines(consent.evidence).map((line, index) => (
    <p key={index} dir="auto" className="verbatim">
      {line}
    </p>
  ));
  return (
    <li className={STATES[state].tone}>
      <strong>
        {state === 'withdrawn' && source === 'reply' ? 'Declined' : STATES[state].event}:{' '}
        <bdi>{listName}</bdi>
      </strong>
      <Facts
        facts={{
          When: <time dateTime={createdAt}>{exactTime(createdAt)}</time>,
          How: CONSENT_SOURCES[source],
          By: consent.createdBy && <bdi>{consent.createdBy.name}</bdi>,
          Wording: wording && <Words text={wording} />,
          Evidence: evidence.length > 0 && evidence,
        }}
      />
    </li>
  );
}

function OptOutEntry({ change }: { change: OptOutChange }): ReactNode {
  const { optedOut, source, detail, text, scope, createdAt } = change;
  return (
    <li className={optedOut ? 'bad' : 'good'}>
      <strong>{optedOut ? 'Opted out' : 'Opted back in'}</strong>
      <Facts
        facts={{
          When: <time dateTime={createdAt}>{exactTime(createdAt)}</time>,
          How: OPT_OUT_SOURCES[source],
          Blocks: optedOut && <Reach scopes={scope ? [scope] : null} />,
          'Their words': text && <Words text={text} />,
          [source === 'keyword' || source === 'provider' ? 'Provider' : 'Note']: detail && (
            <bdi className="verbatim">{detail}</bdi>
          ),
        }}
      />
    </li>
  );
}

function Words({ text }: { text: string }): ReactNode {
  return (
    <blockquote dir="auto" className="verbatim">
      {text}
    </blockquote>
  );
}
