import { useMutation, useQuery } from '@tanstack/react-query';
import { useState, type ReactNode } from 'react';
import { useNavigate } from 'react-router';
import { isFileChange } from '../../api/chosen-file.js';
import { api } from '../../api/client.js';
import { explain } from '../../api/wording.js';
import { useFilters } from '../../lib/filters.js';
import { Button } from '../../ui/button.js';
import { RestoredNotice } from '../../ui/draft-notices.js';
import { useFeedback } from '../../ui/feedback.js';
import { Checkbox, MoreOptions, SelectField, TextField } from '../../ui/fields.js';
import { useForm } from '../../ui/form.js';
import { Card, Page } from '../../ui/page.js';
import { Loaded, Notice } from '../../ui/states.js';
import { useListVariables } from '../contacts/contact.js';
import { useUploads } from '../messages/pictures/uploads.js';
import { RateField, SenderField } from '../messages/send-options.js';
import { useListOfAudience } from './audience-field.js';
import {
  BLANK_DRAFT,
  draftLike,
  dryRun,
  kept,
  NO_REPLACEMENT,
  type Draft,
  type DryRun,
} from './campaign-draft.js';
import type { Batch } from './campaign.js';
import { useListFile } from './list-file.js';
import { MessageCard } from './message-card.js';
import { RecipientsCard } from './recipients-card.js';
import { Review } from './review.js';
import { TimingFields } from './timing-fields.js';

export function NewCampaignPage(): ReactNode {
  const [{ listId, audienceId, copyOf = '' }] = useFilters('listId', 'audienceId', 'copyOf');
  const original = useQuery({
    queryKey: ['batches', copyOf],
    queryFn: () => api.batches.retrieve(copyOf),
    enabled: copyOf !== '',
  });
  const draftKey = `campaign/new/${copyOf || (audienceId ?? listId ?? '')}`;
  const steps = (initial: Draft, batch?: Batch): ReactNode => (
    <Steps key={draftKey} draftKey={draftKey} initial={initial} original={batch} />
  );
  if (copyOf) return <Loaded query={original}>{(batch) => steps(draftLike(batch), batch)}</Loaded>;
  if (audienceId) return steps({ ...BLANK_DRAFT, source: 'audience', audienceId });
  return steps(listId ? { ...BLANK_DRAFT, source: 'list', listId } : BLANK_DRAFT);
}

interface StepsProps {
  draftKey: string;
  initial: Draft;
  original?: Batch;
}

function Steps({ draftKey, initial, original }: StepsProps): ReactNode {
  const navigate = useNavigate();
  // The draft as it was checked, which is the only one that may be sent.
  const [checked, setChecked] = useState<{ draft: Draft; report: DryRun }>();
  const check = async (draft: Draft): Promise<void> => setChecked({ draft, report: await dryRun(draft) });
  const { urlsOf } = useUploads();
  const form = useForm({
    initial,
    draft: { key: draftKey, outlivesSubmit: true },
    submit: (draft) => check({ ...draft, mediaUrls: urlsOf(draft.mediaUrls) }),
    failed: 'The dry run did not work.',
  });
  const list = useListFile(form);
  const { toast } = useFeedback();
  const askForFile = (): void => {
    setChecked(undefined);
    list.reopen();
    toast('Not sent: the file changed after the dry run', 'bad');
  };
  const recheck = useMutation({
    mutationFn: check,
    onError: (error) => {
      if (isFileChange(error)) return askForFile();
      setChecked(undefined);
      toast(explain(error), 'bad');
    },
  });
  const { bind, values } = form;
  const listOfAudience = useListOfAudience(values.audienceId);
  const ofList = useListVariables(
    { file: '', list: values.listId, audience: listOfAudience, copy: '' }[values.source],
  );
  const ofRows =
    values.source === 'file' ? list.inspection?.columns : values.source === 'copy' && original?.columns;
  const columns = ofRows || [...ofList.keys()];
  const variables = new Map(columns.map((name) => [name, ofList.get(name) ?? '']));

  if (checked) {
    const choose = (changes: Partial<Draft>): void => {
      if (changes.phoneColumn === '') list.reread(changes);
      else form.set({ ...changes, ...NO_REPLACEMENT });
      // A time column brings questions of its own, which the form asks.
      if (changes.sendAtColumn && !checked.draft.sendAtColumn) setChecked(undefined);
      else recheck.mutate({ ...checked.draft, ...changes });
    };
    return (
      <Review
        {...checked}
        rechecking={recheck.isPending}
        onChoose={choose}
        onFileChanged={askForFile}
        onStale={() => recheck.mutate(checked.draft)}
        onLaunched={form.discard}
        onBack={() => setChecked(undefined)}
      />
    );
  }
  const cancel = (): void => {
    form.discard();
    void navigate('/campaigns');
  };
  return (
    <Page
      title="New campaign"
      description="Nothing is sent until you have seen the dry run."
      back={{ to: '/campaigns', label: 'Campaigns' }}
    >
      <form className="stack" onSubmit={form.onSubmit}>
        {form.restored && <RestoredNotice onDiscard={form.discard} />}
        <div className="halves">
          <RecipientsCard form={form} list={list} original={original} />
          <MessageCard form={form} variables={variables} original={original} />
        </div>
        <Card title="3. Delivery">
          <TimingFields
            form={form}
            columns={columns}
            likely={values.source === 'file' ? list.inspection?.timeColumns : []}
          />
          <MoreOptions fields={[bind('from'), bind('expiresAt'), bind('rate'), bind('maxFailureRate')]}>
            <div className="pair">
              <SenderField {...bind('from')} {...kept(initial.from)} />
              <TextField label="Send nothing after" type="datetime-local" {...bind('expiresAt')} />
              <RateField {...bind('rate')} {...kept(initial.rate)} />
              <TextField
                label="Pause when failures pass (%)"
                type="number"
                min={0}
                max={100}
                placeholder="Never"
                {...bind('maxFailureRate')}
                {...kept(initial.maxFailureRate)}
              />
            </div>
            <Checkbox label="Text a number as often as it is listed" {...bind('allowDuplicates')} />
            <Checkbox
              label="Replace curly quotes and dashes where that saves segments"
              {...bind('smartEncoding')}
            />
            {form.values.hiddenRows && (
              <SelectField
                label="Hidden rows"
                {...bind('hiddenRows')}
                onChange={(choice) => form.set({ hiddenRows: choice as Draft['hiddenRows'] })}
              >
                <option value="skip">Leave them out</option>
                <option value="include">Text them too</option>
              </SelectField>
            )}
          </MoreOptions>
        </Card>
        {values.skipRows.length > 0 && (
          <Notice tone="info">
            Rows are left out where{' '}
            {values.skipRows
              .map(({ column, values }) => `“${column}” is ${values.join(' or ')}`)
              .join(', or ')}
            . <Button onClick={() => form.set({ skipRows: [] })}>Include them again</Button>
          </Notice>
        )}
        {values.sendAtColumn && values.timeZoneColumn && (
          <Notice tone="info">
            Each time is read in the zone under “{values.timeZoneColumn}”.{' '}
            <Button onClick={() => form.set({ timeZoneColumn: '' })}>Use one zone for all</Button>
          </Notice>
        )}
        {form.error && <Notice tone="bad">{form.error}</Notice>}
        <div className="form-actions">
          <Button onClick={cancel}>Cancel</Button>
          <Button type="submit" look="primary" busy={form.busy || list.busy}>
            See the dry run
          </Button>
        </div>
      </form>
    </Page>
  );
}
