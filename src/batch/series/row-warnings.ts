/** For each kind of row that a comparison counts: the warning's code, and what completes "Row 3 has …". */
export const ROW_WARNINGS = [
  [
    'rejected',
    'rejected_but_waiting',
    'a fault, so the text that an earlier upload planned still waits. Correct the row, or cancel that text.',
  ],
  [
    'sent',
    'changed_after_sending',
    'other details than the text that has left. Only a new time or number gives a second text, so tell these people yourself if it matters.',
  ],
  [
    'again',
    'same_text_again',
    'a new time, and gets the very text that has left already. Check the time zone.',
  ],
  [
    'paused',
    'waiting_but_paused',
    'an unchanged text in an earlier batch that is paused. Resume that batch, or they will not be sent.',
  ],
] as const;
