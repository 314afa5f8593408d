import type { ReactNode } from 'react';
import type { Batch } from '../campaign.js';
import { FollowUp, type Group } from '../follow-up.js';
import { daysInWords, type Selection } from './selection.js';

const SILENT: Omit<Group, 'filter'> = {
  title: 'Text the silent ones again',
  who: 'the silent ones',
  suffix: 'asked again',
  texted: 'asked again',
  ifRepeated:
    'Any of them who are in this list would get a third text, unless that was within the last hour.',
  whenEmpty: 'Nobody is silent.',
  done: (people) => `Asking ${people} again`,
};

interface AskAgainProps {
  batch: Batch;
  selection: Selection;
  onClose: () => void;
}

/** Texts the silent ones of the chosen days. */
export function AskAgain({ batch, selection, onClose }: AskAgainProps): ReactNode {
  const group = { ...SILENT, filter: { answer: 'silent', ...selection.rows } };
  return (
    <FollowUp batch={batch} group={group} onClose={onClose}>
      This goes to those who were texted and have not answered
      {daysInWords(selection) && `, with an appointment ${daysInWords(selection)}`}. It asks the same
      question, and their answers appear in this list.
    </FollowUp>
  );
}
