import type { ReactNode } from 'react';
import { Link } from 'react-router';
import { api, type Schemas } from '../../api/client.js';
import { usePages, type Pages } from '../../api/paging.js';
import { count, shortTime } from '../../lib/format.js';
import { Action } from '../../ui/action.js';
import { Time } from '../../ui/controls.js';
import { Card, Page } from '../../ui/page.js';
import { Empty, Notice } from '../../ui/states.js';
import { PagedTable, type Column } from '../../ui/table.js';

type Block = Schemas['PrefixBlockDto'];

const FORM = 'form:';

/** The sign-up form's blocks share the list with those of codes, and their prefixes start with `form:`. */
const isOfForm = (prefix: string): boolean => prefix.startsWith(FORM);
const digitsOf = (prefix: string): string => prefix.replace(FORM, '');

const COLUMNS: Column<Block>[] = [
  { title: 'Prefix', cell: ({ prefix }) => <strong className="numeric">{digitsOf(prefix)}…</strong> },
  { title: 'Blocks', kind: 'labelled', cell: ({ prefix }) => (isOfForm(prefix) ? 'Sign-up forms' : 'Codes') },
  {
    title: 'Why',
    kind: 'prose',
    cell: ({ prefix, sent, entered }) =>
      `${count(entered)} of ${count(sent)} ${isOfForm(prefix) ? 'confirmed their sign-up' : 'entered their code'}`,
  },
  { title: 'Since', kind: 'labelled', cell: ({ createdAt }) => <Time at={createdAt} /> },
  { title: 'Until', kind: 'labelled', cell: ({ expiresAt }) => <Time at={expiresAt} /> },
  { title: 'Actions', kind: 'actions', cell: ({ prefix }) => <Lift prefix={prefix} /> },
];

function useBlocks(): Pages<Block> {
  return usePages(['blocks'], (query) => api.prefixBlocks.list(query));
}

export function BlocksPage(): ReactNode {
  return (
    <Page
      title="Prefix blocks"
      description="Ranges of numbers whose codes are rarely entered, as in SMS pumping, get none for a while. Likewise, a range that rarely confirms its sign-ups gets no texts from the public forms."
    >
      <Card flush>
        <PagedTable
          label="Prefix blocks"
          pages={useBlocks()}
          columns={COLUMNS}
          keyOf={({ prefix }) => prefix}
          empty={<Empty icon="check" title="No prefix is blocked" />}
        />
      </Card>
    </Page>
  );
}

export function ActiveBlocks(): ReactNode {
  const [block, another] = useBlocks().query.data?.data ?? [];
  if (!block) return null;
  const [withheld, why] = isOfForm(block.prefix)
    ? ['texts from sign-up forms', 'Their sign-ups are rarely confirmed.']
    : ['codes', 'Their codes are rarely entered.'];
  const title = `Numbers that start with ${digitsOf(block.prefix)} get no ${withheld} until ${shortTime(block.expiresAt)}.`;
  return (
    <Notice tone="warn" title={title} action={<Link to="/blocks">Review</Link>}>
      {why}
      {another && ' Other prefixes are blocked too.'}
    </Notice>
  );
}

function Lift({ prefix }: { prefix: string }): ReactNode {
  const body = `If a bot is asking for these ${isOfForm(prefix) ? 'sign-up texts' : 'codes'}, you will pay for them again.`;
  return (
    <Action
      id={`lift-block/${prefix}`}
      small
      ask={{ title: `Lift the block on ${digitsOf(prefix)}?`, body, yes: 'Lift the block', danger: true }}
      run={() => api.prefixBlocks.del(prefix)}
      done="Block lifted"
      failed={`The block on ${digitsOf(prefix)} was not lifted.`}
      changes={['blocks']}
    >
      Lift
    </Action>
  );
}
