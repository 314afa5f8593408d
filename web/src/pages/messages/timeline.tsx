import type { ReactNode } from 'react';
import type { Schemas } from '../../api/client.js';
import { fullTime, humanize } from '../../lib/format.js';
import { toneOf } from '../../ui/badge.js';
import { Json } from '../../ui/controls.js';
import { meaningOf, REASONS, whatHappened } from './explanations.js';

type Entry = Schemas['TimelineEntryDto'];

function explain({ status, reason, ignored, error }: Entry): string {
  if (ignored) return 'This receipt came late or told nothing new, so the status did not change.';
  if (reason) return REASONS[reason] ?? humanize(reason);
  if (error && (status === 'queued' || status === 'scheduled'))
    return 'The provider did not take it, so it waits for another try.';
  // What it then waited for is not recorded.
  return status === 'queued' ? 'Due to be sent.' : meaningOf({ status, error });
}

export function Timeline({ entries }: { entries: Entry[] }): ReactNode {
  return (
    <ol className="timeline">
      {entries.map((entry, index) => (
        <li key={index} className={entry.ignored ? 'neutral' : toneOf(entry.status)}>
          <div className="spread wrap">
            <strong>
              {humanize(entry.status)}
              {entry.provider && <span className="muted"> · {humanize(entry.provider)}</span>}
            </strong>
            <time className="hint" dateTime={entry.at}>
              {fullTime(entry.at)}
            </time>
          </div>
          <p className="muted">{explain(entry)}</p>
          {entry.error && (
            <p>
              {whatHappened(entry.error)}
              {entry.error.providerCode && <span className="muted"> (code {entry.error.providerCode})</span>}
            </p>
          )}
          {entry.raw && (
            <Json
              summary={entry.source === 'look_up' ? 'The provider’s answer' : 'The provider’s receipt'}
              value={entry.raw}
            />
          )}
        </li>
      ))}
    </ol>
  );
}
