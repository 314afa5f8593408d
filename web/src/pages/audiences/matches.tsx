import type { ReactNode } from 'react';
import { Link } from 'react-router';
import { variableKey } from '../../../../src/sms/template.js';
import { TextgateError } from '../../api/client.js';
import { count, plural } from '../../lib/format.js';
import { Card } from '../../ui/page.js';
import { Loaded, Notice } from '../../ui/states.js';
import { Table, type Column } from '../../ui/table.js';
import { contactPath } from '../contacts/contact.js';
import type { Condition } from './conditions.js';
import { usePreview, type Preview } from './preview.js';
import { aboutConditions } from './wording.js';

interface MatchesProps {
  listId: string | undefined;
  /** The owner of the contacts. */
  appId: string | null;
  filter: Condition[];
}

type Person = Pick<Preview['sample'][number], 'phone' | 'name'>;

/** Who meets the conditions now, and whose values cannot be read. */
export function Matches({ listId, appId, filter }: MatchesProps): ReactNode {
  const query = usePreview(listId, filter);
  const { data, error } = query;
  const person: Column<Person> = {
    title: 'Contact',
    cell: ({ phone, name }) => (
      <Link className="row-link" to={contactPath(phone, appId)}>
        <bdi>{name ?? phone}</bdi>
      </Link>
    ),
  };
  const values: Column<Preview['sample'][number]> = {
    title: 'Values',
    kind: 'prose',
    cell: ({ attributes }) => <bdi className="muted">{valuesTested(attributes, filter)}</bdi>,
  };
  const refusal = error instanceof TextgateError && error.status === 400 ? error : undefined;
  return (
    <>
      <Card title="Who is in it now">
        <p className="audience-count" role="status">
          {data ? (
            <>
              <strong>{count(data.size)}</strong> of {plural(data.total, 'contact')}
              {data.unreadable > 0 && `, and ${count(data.unreadable)} that cannot be read`}
            </>
          ) : (
            !error && 'Counting…'
          )}
        </p>
        {refusal ? (
          <Notice tone="bad">
            {aboutConditions(refusal.problem.errors?.[0]?.message ?? refusal.message)}
          </Notice>
        ) : (
          <Loaded query={query}>
            {({ size, sample, warnings }) => (
              <>
                {warnings
                  .filter(({ code }) => code !== 'unreadable_values')
                  .map(({ message }) => (
                    <Notice key={message} tone="warn">
                      {aboutConditions(message)}
                    </Notice>
                  ))}
                {sample.length > 0 && (
                  <>
                    <Table
                      label="Sample"
                      columns={[person, values]}
                      rows={sample}
                      keyOf={({ phone }) => phone}
                    />
                    <p className="hint">
                      {size > sample.length && `These are ${count(sample.length)} of them. `}A campaign’s dry
                      run also shows who has opted out or lacks consent.
                    </p>
                  </>
                )}
              </>
            )}
          </Loaded>
        )}
      </Card>
      {data && data.unreadable > 0 && <Unreadable preview={data} person={person} />}
    </>
  );
}

function Unreadable({ preview, person }: { preview: Preview; person: Column<Person> }): ReactNode {
  const { unreadable, unreadableSample: rows, warnings } = preview;
  const byReason = warnings.filter(({ code }) => code === 'unreadable_values');
  const columns: Column<Preview['unreadableSample'][number]>[] = [
    person,
    {
      title: 'Value',
      kind: 'prose',
      cell: ({ attribute, value }) => <bdi>{`${attribute}: ${value}`}</bdi>,
    },
    { title: 'Why', kind: 'prose', cell: ({ reason }) => `It ${aboutConditions(reason)}.` },
  ];
  return (
    <Card title="Cannot be read">
      <Notice tone="warn" title={`${plural(unreadable, 'contact')} will not be texted.`}>
        A value of theirs cannot be compared, so a campaign lists them as rejected. Correct the contact or the
        condition to settle it.
      </Notice>
      <Table
        label="Contacts that cannot be read"
        columns={columns}
        rows={rows}
        keyOf={({ phone, attribute }) => `${phone}/${attribute}`}
      />
      {unreadable > rows.length && (
        <p className="hint">
          These are {count(rows.length)} of them.{' '}
          {byReason.map(({ message }) => aboutConditions(message)).join(' ')}
        </p>
      )}
    </Card>
  );
}

/** The attributes that the conditions name, or all if they name none of them. */
function valuesTested(attributes: object, filter: Condition[]): string {
  const keys = filter.map(({ attribute }) => variableKey(attribute));
  const all = Object.entries(attributes);
  const tested = all.filter(([name]) => keys.includes(variableKey(name)));
  return (tested.length > 0 ? tested : all).map(([name, value]) => `${name}: ${value ?? ''}`).join(' · ');
}
