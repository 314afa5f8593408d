import type { ReactNode } from 'react';
import { api } from '../../api/client.js';
import { useSession } from '../../session/session.js';
import { Button } from '../../ui/button.js';
import { RestoredNotice } from '../../ui/draft-notices.js';
import { SelectField, TextField } from '../../ui/fields.js';
import { Card } from '../../ui/page.js';
import { useRecordForm } from '../../ui/record-form.js';
import { Notice } from '../../ui/states.js';
import { ListOptions, useLists } from '../contacts/contact.js';
import { ConditionFields } from './condition-fields.js';
import { BLANK_ROW, filterOf, rowOf, type Audience, type Condition, type Row } from './conditions.js';
import { Matches } from './matches.js';
import { useSuggestions } from './preview.js';

interface BuilderProps {
  /** Without one, a new audience is made. */
  audience?: Audience;
  onClose: (saved?: Audience) => void;
}

function finished(rows: Row[]): Condition[] {
  const filter = filterOf(rows);
  if (!filter) throw new Error('Finish each condition, or remove it.');
  return filter;
}

export function AudienceBuilder({ audience, onClose }: BuilderProps): ReactNode {
  const form = useRecordForm({
    noun: 'audience',
    record: audience,
    valuesOf: (record) => ({
      name: record?.name ?? '',
      listId: record?.listId ?? '',
      filter: record?.filter.map(rowOf) ?? [BLANK_ROW],
    }),
    bodyOf: ({ name, listId, filter }) => ({ name, listId: listId || null, filter: finished(filter) }),
    read: ({ id }, options) => api.audiences.retrieve(id, options),
    update: ({ id }, changes, options) => api.audiences.update(id, changes, options),
    create: api.audiences.create,
    changes: ['audiences'],
    onSaved: onClose,
  });
  const { values, bind } = form;
  const listId = values.listId || undefined;
  const own = useSession().appId ?? null;
  const appId = (useLists().find(({ id }) => id === listId) ?? audience)?.appId ?? own;
  const suggestions = useSuggestions(listId);
  const filter = filterOf(values.filter);
  const cancel = (): void => {
    form.discard();
    onClose();
  };
  return (
    <>
      <form onSubmit={form.onSubmit}>
        <Card>
          {form.restored && <RestoredNotice onDiscard={form.discard} />}
          <div className="pair">
            <TextField
              label="Name"
              placeholder="Such as: Clinic 3, not seen for a year"
              required
              {...bind('name')}
            />
            <SelectField
              label="Choose among"
              hint={!listId && 'Without a list, no list’s consent rule applies. Opt-outs always do.'}
              {...bind('listId')}
            >
              <option value="">All contacts</option>
              <ListOptions chosen={values.listId} />
            </SelectField>
          </div>
          <ConditionFields suggestions={suggestions} {...bind('filter')} />
          {form.error && <Notice tone="bad">{form.error}</Notice>}
          <div className="form-actions">
            <Button onClick={cancel}>Cancel</Button>
            <Button type="submit" look="primary" needs="send" busy={form.busy}>
              Save
            </Button>
          </div>
        </Card>
      </form>
      {filter ? (
        <Matches listId={listId} appId={appId} filter={filter} />
      ) : (
        <Card title="Who is in it now">
          <p className="muted">Finish each condition, or remove it, to see the count.</p>
        </Card>
      )}
    </>
  );
}
