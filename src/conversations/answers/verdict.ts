import { UNCLEAR, type OptionDto } from '../../questions/question.dto.js';
import { readReply } from '../../questions/reading.js';
import type { Asked } from './answers.sql.js';

export interface Reply {
  text: string;
  appId: string | null;
  /** By the provider's clock. */
  receivedAt?: Date;
  /** It may be a request to stop, such as "Cancel, I'm ill". */
  isDoubtful: boolean;
  /** An automatic reply or a list has it as a keyword. */
  hasOwnRule: boolean;
}

export interface Verdict {
  /** The questions that the text is about, the last to leave first. It is empty for a text about something else. */
  about: Asked[];
  /** Set if the answer is clear. */
  option?: OptionDto;
  /** The questions that become `unclear`. */
  unclear: Asked[];
}

/** Providers give times in whole seconds. */
const CLOCK_STEP_MS = 1000;

/** What a text does to a person's open questions. Whatever has two readings is left to a person. */
export function judge(open: Asked[], reply: Reply): Verdict {
  const current = open.filter(
    (asked, index) => !open.slice(0, index).some((later) => replaces(later, asked)),
  );
  const readings = current.map((asked) => ({ asked, ...readReply(reply.text, asked.question) }));
  const matches = readings.filter(({ option }) => option);
  const [latest] = matches;
  if (!latest) {
    // "Thanks" or "Where do I park?" leaves an earlier answer standing, and "No, wait" does not.
    const about = readings.flatMap(({ asked, hasKeyword }) => {
      const isAwaited = (asked.answer ?? UNCLEAR) === UNCLEAR && !reply.hasOwnRule;
      return asked.appId === reply.appId && (hasKeyword || reply.isDoubtful || isAwaited) ? asked : [];
    });
    return { about, unclear: about };
  }

  const about = matches.map(({ asked }) => asked);
  const isOneMatter = matches.every(
    ({ asked, option }) =>
      asked.appId === reply.appId &&
      !asked.isOutdated &&
      option?.name === latest.option?.name &&
      isSameMatter(asked, latest.asked),
  );
  const { answeredAt, isInterrupted } = latest.asked;
  const cameOutOfOrder = answeredAt && reply.receivedAt && +reply.receivedAt + CLOCK_STEP_MS <= +answeredAt;
  if (isOneMatter && !isInterrupted && !cameOutOfOrder) return { about, option: latest.option, unclear: [] };
  return {
    about,
    unclear: matches.flatMap(({ asked, option }) => (asked.answer === option?.name ? [] : asked)),
  };
}

/** Whether one repeats the other, both ask for one sign-up, or both remind of one appointment, as a week and a day before it. */
function isSameMatter(a: Asked, b: Asked): boolean {
  if (a.firstId === b.firstId || (a.signUpListId && a.signUpListId === b.signUpListId)) return true;
  const isOneAppointment = a.appointment !== null && +a.appointment === b.appointment?.getTime();
  return isOneAppointment && a.reference !== null && a.reference === b.reference && a.batchId !== b.batchId;
}

/** Whether a later text has told the person the new version of an outdated row, or they have asked to join another list. */
function replaces(later: Asked, { isOutdated, batchId, reference, signUpListId }: Asked): boolean {
  if (signUpListId) return later.wasInvited && later.signUpListId !== signUpListId;
  const mayBeSameRow = reference === null || later.reference === null || later.reference === reference;
  return isOutdated && mayBeSameRow && later.batchId !== batchId;
}
