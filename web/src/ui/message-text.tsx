import type { ReactNode } from 'react';
import { measureText, nonGsmCharacters } from '../../../src/sms/segments.js';
import { plural } from '../lib/format.js';
import { Icon } from './icon.js';

interface BubbleProps {
  text: string;
  mediaUrls?: string[];
  mine?: boolean;
  /** For what has not reached the person. */
  look?: 'unsent' | 'note';
  note?: ReactNode;
}

/** Media are links: showing them would load from outside, and tell the sender who is reading. */
export function Bubble({ text, mediaUrls = [], mine, look, note }: BubbleProps): ReactNode {
  return (
    <div className={mine ? 'bubble-row mine' : 'bubble-row'}>
      <div className={look ? `bubble ${look}` : 'bubble'}>
        {text ? <p dir="auto">{text}</p> : mediaUrls.length === 0 && <em>No text</em>}
        {mediaUrls.map((url, index) =>
          /^https?:\/\//i.test(url) ? (
            <a key={index} href={url} title={url} target="_blank" rel="noreferrer noopener">
              <Icon name="link" /> Attachment {index + 1}
            </a>
          ) : (
            <p key={index}>{url}</p>
          ),
        )}
      </div>
      {note && <div className="bubble-note">{note}</div>}
    </div>
  );
}

const SHOWN_CHARACTERS = 6;

export function encodingName(encoding: string): string {
  return encoding === 'gsm7' ? 'GSM-7' : 'Unicode';
}

/** Counted by the same code as on the server. */
export function SegmentCount({ text }: { text: string }): ReactNode {
  const { encoding, segments } = measureText(text);
  const culprits = nonGsmCharacters(text).slice(0, SHOWN_CHARACTERS);
  return (
    <span className="segments">
      <strong aria-live="polite">{plural(text ? segments : 0, 'segment')}</strong> ·{' '}
      {plural([...text].length, 'character')} · {encodingName(encoding)}
      {culprits.length > 0 && <>, because of {culprits.map(visible).join(' ')}</>}
    </span>
  );
}

function visible(character: string): string {
  if (!/[\p{C}\p{Z}\p{M}]/u.test(character)) return character;
  return `U+${(character.codePointAt(0) ?? 0).toString(16).toUpperCase().padStart(4, '0')}`;
}
