import { useState, type ReactNode } from 'react';
import { api } from '../../../api/client.js';
import { usePages } from '../../../api/paging.js';
import { count, fullTime } from '../../../lib/format.js';
import { Button } from '../../../ui/button.js';
import { DayRange, Tabs } from '../../../ui/controls.js';
import { DownloadLink } from '../../../ui/download-link.js';
import { Card } from '../../../ui/page.js';
import { Empty, Loaded } from '../../../ui/states.js';
import { Pager } from '../../../ui/table.js';
import { answerLabel } from '../../questions/answer.js';
import type { Batch } from '../campaign.js';
import { AnswerTable } from './answer-table.js';
import { AskAgain } from './ask-again.js';
import type { AnswerPage, AnswerRow } from './person.js';
import { usePrinting } from './print-rows.js';
import { DAYS, daysInWords, useSelection, type Selection } from './selection.js';

const PAGE_ROWS = 50;

/** The front desk's list. It spans every upload of the same diary, since each holds only the rows that it changed. */
export function AnswersCard({ batch }: { batch: Batch }): ReactNode {
  const { id, question } = batch;
  const selection = useSelection(batch);
  const { rows, answer, zone } = selection;
  const query = { ...rows, answer };
  const pages = usePages<AnswerRow, AnswerPage>(
    ['batches', id, 'answers', query],
    (page) => api.batches.answers(id, { ...query, ...page }),
    { limit: PAGE_ROWS },
  );
  const printing = usePrinting(id, selection);
  const [askingAgain, setAskingAgain] = useState(false);
  const shown = printing.all ?? pages.query.data;
  const counts = new Map(Object.entries(shown?.answers ?? {}));
  const names = [...(question?.options.map(({ name }) => name) ?? []), 'unclear', 'silent'];
  const isPartial = Boolean(shown?.nextCursor ?? (!printing.all && pages.newer));

  const actions = (
    <div className="row screen-only">
      <Button
        icon="repeat"
        needs="send"
        disabled={!counts.get('silent')}
        onClick={() => setAskingAgain(true)}
      >
        Text the silent ones again
      </Button>
      <Button icon="print" busy={printing.busy} onClick={printing.start}>
        Print
      </Button>
      <DownloadLink path={`/batches/${id}/export`} query={{ ...query, includeInput: true }}>
        Export the answers
      </DownloadLink>
    </div>
  );
  return (
    <div className="answers">
      <Card title="Answers" aside={actions} flush>
        <div className="answer-filters screen-only">
          <AnswerFilter names={names} counts={counts} selection={selection} />
          {zone && <DayFilter selection={selection} />}
        </div>
        <p className="answer-caption print-only">
          {answer ? answerLabel(answer) : 'Everyone'} {daysInWords(selection)}, as of{' '}
          {fullTime(new Date(Math.max(pages.query.dataUpdatedAt, printing.startedAt)).toISOString(), zone)}
          {zone && ` (${zone})`}.{' '}
          {names.map((name) => `${answerLabel(name)}: ${count(counts.get(name) ?? 0)}`).join(' · ')}
          {isPartial && <strong> This is only a part of the list.</strong>}
        </p>
        <div className="answer-rows" aria-busy={pages.query.isPlaceholderData}>
          <Loaded query={pages.query}>
            {(page) => {
              const { data } = printing.all ?? page;
              return data.length > 0 ? (
                <AnswerTable rows={data} zone={zone ?? batch.timeZone ?? undefined} />
              ) : (
                <Nobody {...selection} />
              );
            }}
          </Loaded>
        </div>
        <Pager pages={pages} />
      </Card>
      {askingAgain && <AskAgain batch={batch} selection={selection} onClose={() => setAskingAgain(false)} />}
    </div>
  );
}

interface AnswerFilterProps {
  names: string[];
  counts: Map<string, number>;
  selection: Selection;
}

/** Not `Tabs`, which would put options named by digits first, and hide the last ones on a phone. */
function AnswerFilter({ names, counts, selection: { answer = '', choose } }: AnswerFilterProps): ReactNode {
  return (
    <div className="row" role="group" aria-label="Answers to show">
      {['', ...names].map((name) => (
        <Button key={name} small aria-pressed={name === answer} onClick={() => choose({ answer: name })}>
          {name ? answerLabel(name) : 'Everyone'}
          {name && counts.size > 0 && <strong className="numeric"> {count(counts.get(name) ?? 0)}</strong>}
        </Button>
      ))}
    </div>
  );
}

function DayFilter({ selection: { days, since, until, zone, choose } }: { selection: Selection }): ReactNode {
  return (
    <div className="toolbar">
      <Tabs<string>
        label="Days to show"
        choices={DAYS}
        value={days ?? ''}
        onChange={(name) => choose({ days: name, since: '', until: '' })}
      />
      <DayRange
        since={since}
        until={until}
        onChange={(typed) => choose({ days: 'all', since, until, ...typed })}
      />
      <span className="hint">{zone}</span>
    </div>
  );
}

function Nobody(selection: Selection): ReactNode {
  const { answer, choose } = selection;
  const days = daysInWords(selection);
  const showAll = days && (
    <Button onClick={() => choose({ days: 'all', since: '', until: '' })}>Show all days</Button>
  );
  const title = answer ? `Nobody is listed as “${answerLabel(answer)}”` : 'Nobody is listed';
  return <Empty icon="person" title={`${title} ${days}`.trim()} action={showAll} />;
}
