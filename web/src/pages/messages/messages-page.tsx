import type { ComponentProps, ReactNode } from 'react';
import { useNavigate } from 'react-router';
import { api, TextgateError } from '../../api/client.js';
import { explain } from '../../api/wording.js';
import { useFilters } from '../../lib/filters.js';
import { humanize, isoTime } from '../../lib/format.js';
import { useShell } from '../../shell/shell-actions.js';
import { Button } from '../../ui/button.js';
import { DayRange, Filter, Search } from '../../ui/controls.js';
import { DownloadLink } from '../../ui/download-link.js';
import { useFeedback } from '../../ui/feedback.js';
import { Card, Page } from '../../ui/page.js';
import { Empty } from '../../ui/states.js';
import { AppFilter } from '../apps/app.js';
import { answerLabel, USUAL_ANSWERS } from '../questions/answer.js';
import { ADVICE, CATEGORY_NAMES, STATUSES } from './explanations.js';
import { MessageTable, type MessageFilters } from './message-table.js';

const OUR_ID = /^[\da-f]{8}-[\da-f]{4}-7[\da-f]{3}-[\da-f]{4}-[\da-f]{12}$/i;

const FILTERS = [
  'q',
  'status',
  'direction',
  'category',
  'errorCode',
  'answer',
  'reference',
  'appId',
  'since',
  'until',
] as const;

const named = (values: string[]): [string, string][] => values.map((value) => [value, humanize(value)]);

export function MessagesPage(): ReactNode {
  const [chosen, choose] = useFilters(...FILTERS);
  const { compose } = useShell();
  const { toast } = useFeedback();
  const navigate = useNavigate();
  const filtered = Object.values(chosen).some(Boolean);
  const { q, since, until, ...choices } = chosen;
  const filters = {
    q,
    ...choices,
    since: since && isoTime(`${since}T00:00`),
    until: until && isoTime(`${until}T24:00`),
  } as MessageFilters;
  const bind = (
    name: (typeof FILTERS)[number],
  ): Pick<ComponentProps<typeof Filter>, 'value' | 'onChange'> => ({
    value: chosen[name],
    onChange: (value) => choose({ [name]: value }),
  });

  const answers = [...new Set([...USUAL_ANSWERS, ...(chosen.answer ? [chosen.answer] : [])])];

  const search = async (term: string): Promise<void> => {
    if (!OUR_ID.test(term)) return choose({ q: term });
    try {
      await api.messages.retrieve(term);
      await navigate(`/messages/${term}`);
    } catch (error) {
      // A provider's id can look just like ours.
      if (error instanceof TextgateError && error.status === 404) choose({ q: term });
      else toast(explain(error), 'bad');
    }
  };
  const clear = (
    <Button look="quiet" onClick={() => choose(Object.fromEntries(FILTERS.map((name) => [name, ''])))}>
      Clear filters
    </Button>
  );
  const empty = filtered ? (
    <Empty icon="search" title="No message matches">
      Search takes whole words of a text or a name, the last four or more digits of a number, or an id.
    </Empty>
  ) : (
    <Empty
      icon="message"
      title="No messages yet"
      action={
        <Button look="primary" needs="send" onClick={compose}>
          Send the first one
        </Button>
      }
    >
      Every text that you send or receive appears here, with its timeline.
    </Empty>
  );

  return (
    <Page
      title="Messages"
      description="Everything sent and received, newest first."
      actions={<DownloadLink path="/messages/export" query={filters} />}
    >
      <div className="toolbar">
        <Search label="Words, number or id" value={q} onSearch={(term) => void search(term)} />
        <Filter label="Status" any="Any status" choices={named(STATUSES)} {...bind('status')} />
        <Filter
          label="Direction"
          any="In and out"
          choices={named(['outbound', 'inbound'])}
          {...bind('direction')}
        />
        <Filter
          label="Category"
          any="Any category"
          choices={Object.entries(CATEGORY_NAMES)}
          {...bind('category')}
        />
        <Filter
          label="Error"
          any="Any error or none"
          choices={named(Object.keys(ADVICE).sort())}
          {...bind('errorCode')}
        />
        <Filter
          label="Answer"
          any="Any answer or none"
          choices={answers.map((name) => [name, answerLabel(name)])}
          {...bind('answer')}
        />
        {chosen.reference && (
          <Search
            label="Reference"
            value={chosen.reference}
            onSearch={(reference) => choose({ reference })}
          />
        )}
        <AppFilter {...bind('appId')} />
        <DayRange since={since} until={until} onChange={choose} />
        {filtered && clear}
      </div>
      <Card flush>
        <MessageTable filters={filters} empty={empty} />
      </Card>
    </Page>
  );
}
