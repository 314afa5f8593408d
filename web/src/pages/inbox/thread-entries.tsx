import type { UseInfiniteQueryResult } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { Link } from 'react-router';
import { fullTime, humanize } from '../../lib/format.js';
import { toneOf } from '../../ui/badge.js';
import { Button } from '../../ui/button.js';
import { Time } from '../../ui/controls.js';
import { Bubble, Thread } from '../../ui/message-text.js';
import { Loaded } from '../../ui/states.js';
import { mediaLinks } from '../messages/media-links.js';
import { isUnsent, isWaiting, useAuthorName, useThreadNotes, type Message, type Note } from './thread.js';

interface ThreadEntriesProps {
  id: string;
  messages: UseInfiniteQueryResult<Message[]>;
}

/** Texts and notes in the order in which they were written. What is still to be sent comes last. */
export function ThreadEntries({ id, messages }: ThreadEntriesProps): ReactNode {
  const notes = useThreadNotes(id);
  const loaded = messages.data ?? [];
  const since = messages.hasNextPage ? (loaded[0]?.id ?? '') : '';
  const place = (entry: Message | Note): string =>
    `${Number('status' in entry && entry.status === 'scheduled')}${entry.id}`;
  const entries = [...loaded, ...notes.filter((note) => note.id > since)].sort((a, b) =>
    place(a) < place(b) ? -1 : 1,
  );
  return (
    <Thread label="Messages of the thread" newestId={`${loaded.at(-1)?.id} ${notes[0]?.id}`}>
      {messages.hasNextPage && (
        <Button small busy={messages.isFetchingNextPage} onClick={() => void messages.fetchNextPage()}>
          Show earlier
        </Button>
      )}
      <Loaded query={messages}>
        {() =>
          entries.map((entry) =>
            'status' in entry ? (
              <TextEntry key={entry.id} message={entry} />
            ) : (
              <NoteEntry key={entry.id} note={entry} />
            ),
          )
        }
      </Loaded>
    </Thread>
  );
}

export function TextEntry({ message }: { message: Message }): ReactNode {
  const { id, text, direction, status, batchId, createdAt, sendAt } = message;
  const author = useAuthorName()(message);
  const isOurs = direction === 'outbound';
  const isScheduled = status === 'scheduled' && sendAt;
  const note = (
    <>
      {author && <bdi>{author}</bdi>}
      {author && ' · '}
      {isScheduled ? 'Not sent yet' : <Time at={isOurs ? (sendAt ?? createdAt) : createdAt} />}
      {batchId && ' · Campaign'}
      {isOurs && ' · '}
      {isOurs && (
        <Link className={toneOf(status)} to={`/messages/${id}`}>
          {isScheduled ? `Scheduled for ${fullTime(sendAt)}` : humanize(status)}
        </Link>
      )}
    </>
  );
  const look = isWaiting(message) || isUnsent(message) ? 'unsent' : undefined;
  return <Bubble text={text} mediaUrls={mediaLinks(message)} mine={isOurs} look={look} note={note} />;
}

function NoteEntry({ note }: { note: Note }): ReactNode {
  const caption = (
    <>
      <bdi>{useAuthorName()(note)}</bdi> · <Time at={note.createdAt} /> · Note, only for the team
    </>
  );
  return <Bubble text={note.text} mine look="note" note={caption} />;
}
