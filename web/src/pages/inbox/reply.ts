/** Writing and sending a reply or a note. All of its state outlives the reply box, as an answer may come late. */
import { useIsMutating, useMutation } from '@tanstack/react-query';
import { api, TextgateError } from '../../api/client.js';
import { once } from '../../api/idempotency.js';
import { refresh } from '../../api/queries.js';
import { useDraft } from '../../lib/drafts.js';
import { useFeedback } from '../../ui/feedback.js';
import { isSame } from '../../ui/form-draft.js';
import { useUploads } from '../messages/pictures/uploads.js';
import type { TextQuestion } from '../questions/question-draft.js';
import { useSingleText, type SingleText } from '../templates/single-text.js';
import { nameOf, type Conversation, type Message } from './thread.js';

export type Mode = 'reply' | 'note';

interface Extras {
  pictures: string[];
  shortenLinks: boolean;
}

interface Draft extends Extras {
  mode: Mode;
  /** The reply and the note are separate drafts, so that a note can never be sent as a text by mistake. */
  reply: string;
  note: string;
  /** The question of a template in the reply. */
  question?: TextQuestion;
  /** The newest message at the time when the reply was begun, or when a newer message last stopped it. */
  begunAfter?: string;
  /**
   * Requests that got no answer. Sending the same words again must repeat the same request, or they could be sent
   * twice.
   */
  unanswered: ReplyBody[];
}

export interface ReplyBody {
  text: string;
  mediaUrls: string[];
  shortenLinks: boolean;
  question: TextQuestion | undefined;
  afterMessageId: string | undefined;
}

/** Why a reply or a note was not accepted, and is still in the box. */
export interface Setback {
  who: string;
  mode: Mode;
  /** The newer messages that stopped a reply, oldest first. */
  missed?: Message[];
  error?: Error;
}

/** A reply that was accepted, and may yet fail or be held back. */
export interface SentReply {
  id: string;
  threadId: string;
  who: string;
}

const NO_REPLY = { reply: '', question: undefined, pictures: [], shortenLinks: false };
const EMPTY: Draft = { ...NO_REPLY, mode: 'reply', note: '', unanswered: [] };

type Kept<Value> = ReturnType<typeof useDraft<Value>>;

export const useThreadDraft = (id: string): Kept<Draft> => useDraft(`thread ${id}`, EMPTY);
/** By the thread's id. */
export const useSetbacks = (): Kept<Record<string, Setback | undefined>> => useDraft('reply setbacks', {});
export const useSentReplies = (): Kept<SentReply[]> => useDraft<SentReply[]>('sent replies', []);
export const useIsSending = (id: string): boolean => useIsMutating({ mutationKey: ['reply', id] }) > 0;

/** The request may have arrived, although no answer says so. */
export function isInDoubt(error: unknown): boolean {
  return error instanceof TextgateError && (error.status === 0 || error.status >= 500);
}

interface Reply {
  draft: Draft;
  setback: Setback | undefined;
  single: SingleText;
  isSending: boolean;
  mediaUrls: string[];
  /** The request for the reply that is in the box, if it got no answer. */
  lost: ReplyBody | undefined;
  setMode: (mode: Mode) => void;
  write: (text: string) => void;
  ask: (question: TextQuestion | undefined) => void;
  set: (extras: Partial<Extras>) => void;
  clear: () => void;
  /** Resolves with whether it was accepted. */
  send: () => Promise<boolean>;
}

export function useReply(conversation: Conversation, messages: Message[], seenId: string | undefined): Reply {
  const { id, appId, contact, lastMessage } = conversation;
  const who = nameOf(conversation);
  const [draft, setDraft] = useThreadDraft(id);
  const [setbacks, setSetbacks] = useSetbacks();
  const [, setSent] = useSentReplies();
  const single = useSingleText(contact, appId, `thread ${id}`);
  const { toast } = useFeedback();
  const newestId = messages.at(-1)?.id ?? lastMessage?.id;
  const setback = setbacks[id];
  const content = {
    text: draft.reply,
    mediaUrls: useUploads().urlsOf(draft.pictures),
    shortenLinks: draft.shortenLinks,
  };
  const lost = draft.unanswered.find(({ text, mediaUrls, shortenLinks }) =>
    isSame({ text, mediaUrls, shortenLinks }, content),
  );
  const begunAfter = (old: Draft): string | undefined =>
    old.reply || old.pictures.length > 0 ? old.begunAfter : newestId;
  const report = (next: Omit<Setback, 'who'> | undefined): void =>
    setSetbacks((old) => ({ ...old, [id]: next && { ...next, who } }));

  /** A text stops the reply if it was never on screen, or came while the reply was being written. */
  const guardId = (): string | undefined => {
    if (newestId && !seenId) throw new Error('Nothing was sent. Read the newest text of the thread first.');
    return seenId && draft.begunAfter && draft.begunAfter < seenId ? draft.begunAfter : seenId;
  };
  const sendReply = async (text: string): Promise<void> => {
    const { question } = draft;
    single.assertFilled(text, question);
    const body = lost ?? { ...content, question, afterMessageId: guardId() };
    const others = draft.unanswered.filter((each) => each !== body);
    try {
      const sent = await once(['reply', id, body], (keyed) => api.conversations.reply(id, body, keyed));
      if (messages.some((message) => message.id === sent.id))
        toast('This reply was already sent, and did not go again');
      setSent((old) => [...old.filter((each) => each.id !== sent.id), { id: sent.id, threadId: id, who }]);
      setDraft((old) => ({ ...old, ...NO_REPLY, unanswered: others }));
    } catch (error) {
      if (isInDoubt(error)) setDraft((old) => ({ ...old, unanswered: [...others, body] }));
      // The server checks the idempotency key before it looks for newer messages, so the earlier request did not arrive
      // either.
      else if (isStopped(error)) setDraft((old) => ({ ...old, unanswered: others }));
      throw error;
    }
  };
  const addNote = async (text: string): Promise<void> => {
    await once(['note', id, text], (keyed) => api.conversations.createNote(id, { text }, keyed));
    setDraft((old) => ({ ...old, note: '' }));
  };
  const { mutateAsync } = useMutation({
    mutationKey: ['reply', id],
    mutationFn: (mode: Mode) => (mode === 'note' ? addNote(draft.note) : sendReply(draft.reply)),
    // A note leaves the notice of a stopped reply where it is.
    onSuccess: (_, mode) =>
      report(mode === 'note' && setback?.missed ? { mode: 'reply', missed: setback.missed } : undefined),
    onError: (error, mode) => {
      if (!isStopped(error)) return report({ mode, missed: setback?.missed, error });
      const missed = (error.problem.messages ?? []).toReversed();
      setDraft((old) => ({ ...old, begunAfter: missed.at(-1)?.id ?? newestId }));
      report({ mode, missed });
    },
    // After a success, waits for the conversation to reload, since the next reply must name its newest message.
    onSettled: (_, error) => (error ? void refresh('conversations') : refresh('conversations')),
  });

  return {
    draft,
    setback,
    single,
    isSending: useIsSending(id),
    mediaUrls: content.mediaUrls,
    lost,
    setMode: (mode) => setDraft((old) => ({ ...old, mode })),
    write: (text) => {
      const isGivenUp = draft.mode === 'reply' && text === '' && draft.pictures.length === 0;
      if (setback)
        report(setback.missed && !isGivenUp ? { mode: 'reply', missed: setback.missed } : undefined);
      setDraft((old) => ({
        ...old,
        [old.mode]: text,
        question: old.mode === 'reply' && text === '' ? undefined : old.question,
        begunAfter: begunAfter(old),
      }));
    },
    ask: (question) => setDraft((old) => ({ ...old, question })),
    set: (extras) => setDraft((old) => ({ ...old, ...extras, begunAfter: begunAfter(old) })),
    clear: () => {
      report(undefined);
      setDraft((old) => ({ ...old, ...NO_REPLY }));
    },
    send: () =>
      mutateAsync(draft.mode).then(
        () => true,
        () => false,
      ),
  };
}

function isStopped(error: unknown): error is TextgateError & { code: 'conversation_changed' } {
  return error instanceof TextgateError && error.code === 'conversation_changed';
}
