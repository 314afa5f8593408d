import type { Question } from './types.js';

/** The usual question of a reminder. It sends no reply to either answer. */
export const CONFIRM_OR_DECLINE: Question = {
  options: [
    { name: 'confirmed', keywords: ['YES', 'Y', '1', 'CONFIRM'] },
    { name: 'declined', keywords: ['NO', 'N', '2'] },
  ],
};
