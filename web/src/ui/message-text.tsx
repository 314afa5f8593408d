import { useState, type ReactNode } from 'react';
import { measureText, nonGsmCharacters } from '../../../src/sms/segments.js';
import { BASE_PATH } from '../api/base.js';
import { plural } from '../lib/format.js';
import '../styles/pictures.css';
import { Icon } from './icon.js';
import { splitAtLinks } from './message-links.js';

interface BubbleProps {
  text: string;
  mediaUrls?: string[];
  mine?: boolean;
  /** For what has not reached the person. */
  look?: 'unsent' | 'note';
  note?: ReactNode;
  /** Only for the virtual phone. Anywhere else, a click by staff would be counted as the recipient's. */
  linked?: boolean;
}

export function Bubble({ text, mediaUrls = [], mine, look, note, linked }: BubbleProps): ReactNode {
  return (
    <div className={mine ? 'bubble-row mine' : 'bubble-row'}>
      <div className={look ? `bubble ${look}` : 'bubble'}>
        {text ? (
          <p dir="auto">{linked ? withLinks(text) : text}</p>
        ) : (
          mediaUrls.length === 0 && <em>No text</em>
        )}
        {mediaUrls.map((url, index) => (
          <Attachment key={`${index} ${url}`} url={url} number={index + 1} />
        ))}
      </div>
      {note && <div className="bubble-note">{note}</div>}
    </div>
  );
}

const NEW_TAB = { target: '_blank', rel: 'noreferrer noopener' };

function withLinks(text: string): ReactNode {
  return splitAtLinks(text).map((part, index) =>
    part.isLink ? (
      <a key={index} href={part.text} {...NEW_TAB}>
        {part.text}
      </a>
    ) : (
      part.text
    ),
  );
}

const UPLOADED_PICTURE = /\/m\/[0-9a-f]{32}\.(?:jpg|png|gif|webp|bmp)$/;

/**
 * Only our own uploads are shown, and they are loaded from this page's server whatever host their URL names. Other media
 * are links: showing them would load from outside, and tell the sender who is reading.
 */
export function Attachment({ url, number }: { url: string; number: number }): ReactNode {
  const [isBroken, setBroken] = useState(false);
  if (!/^https?:\/\//i.test(url)) return <p>{url}</p>;
  const path = UPLOADED_PICTURE.exec(url)?.[0];
  if (!path || isBroken) {
    return (
      <a href={url} title={url} {...NEW_TAB}>
        <Icon name="link" /> Attachment {number}
      </a>
    );
  }
  return (
    <a href={BASE_PATH + path} {...NEW_TAB}>
      <img
        className="picture"
        src={BASE_PATH + path}
        alt={`Picture ${number}`}
        loading="lazy"
        onError={() => setBroken(true)}
      />
    </a>
  );
}

/** The size for a sentence, such as "2 segments". */
export function sizeOf(text: string, mediaUrls: string[]): string {
  return mediaUrls.length > 0 ? '1 MMS' : plural(measureText(text).segments, 'segment');
}

const SHOWN_CHARACTERS = 6;

export function encodingName(encoding: string): string {
  return encoding === 'gsm7' ? 'GSM-7' : 'Unicode';
}

/** Counted by the same code as on the server. */
export function SegmentCount({ text, isMms }: { text: string; isMms?: boolean }): ReactNode {
  if (isMms) {
    return (
      <span className="segments">
        <strong aria-live="polite">1 MMS</strong> · {plural([...text].length, 'character')}
      </span>
    );
  }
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
