import type { ReactNode } from 'react';
import { humanize } from '../lib/format.js';
import { Button } from './button.js';
import type { Question } from './feedback.js';
import { Facts } from './page.js';
import { Notice } from './states.js';

export function RestoredNotice({ onDiscard }: { onDiscard: () => void }): ReactNode {
  const discard = (
    <Button small onClick={onDiscard}>
      Discard it
    </Button>
  );
  return (
    <Notice tone="info" action={discard}>
      This is the draft that you left.
    </Notice>
  );
}

/** `newer` holds each field's name with what somebody else has saved in it. */
export function replaceQuestion(newer: [name: string, value: unknown][]): Question {
  const facts = newer.map(([name, value]): [string, ReactNode] => [
    humanize(name.replace(/[A-Z]/g, (letter) => ` ${letter.toLowerCase()}`)),
    <bdi key={name}>{typeof value === 'boolean' ? (value ? 'On' : 'Off') : String(value) || 'Empty'}</bdi>,
  ]);
  return {
    title: 'Replace a newer change?',
    yes: 'Replace it',
    danger: true,
    body: (
      <>
        <p>This was saved after you began your draft:</p>
        <Facts facts={Object.fromEntries(facts)} />
      </>
    ),
  };
}
