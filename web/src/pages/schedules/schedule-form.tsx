import { useState, type ReactNode } from 'react';
import { Link, useNavigate } from 'react-router';
import { api } from '../../api/client.js';
import { LOCAL_ZONE, plural } from '../../lib/format.js';
import { Button } from '../../ui/button.js';
import { MoreOptions, SelectField, TextField } from '../../ui/fields.js';
import { FormDialog } from '../../ui/form.js';
import { useRecordForm } from '../../ui/record-form.js';
import { AudienceSize, useAudiences, useListOfAudience } from '../campaigns/audience-field.js';
import { ListOptions, useLists, useListVariables } from '../contacts/contact.js';
import { ImportContacts } from '../contacts/import-contacts.js';
import { PictureField } from '../messages/pictures/picture-field.js';
import { useUploads } from '../messages/pictures/uploads.js';
import { CategoryField, CostNote, SenderField } from '../messages/send-options.js';
import { questionDraftOf, questionFrom } from '../questions/question-draft.js';
import { QuestionField } from '../questions/question-field.js';
import { TemplatePicker, TemplateText } from '../templates/template.js';
import { RecurrenceFields } from './recurrence-fields.js';
import { describeCron, toCron } from './recurrence.js';
import { RunCheck } from './run-check.js';
import { AUDIENCE, bodyOf, sourceOf, valuesOf, type Schedule, type Values } from './schedule-values.js';

export function ScheduleForm({ schedule, onClose }: { schedule?: Schedule; onClose: () => void }): ReactNode {
  const navigate = useNavigate();
  const { urlsOf } = useUploads();
  const withUrls = (values: Values): Values => ({ ...values, mediaUrls: urlsOf(values.mediaUrls) });
  const [importing, setImporting] = useState(false);
  const own =
    schedule &&
    !schedule.listId &&
    !schedule.audienceId &&
    (schedule.to ?? plural(schedule.recipientCount, 'recipient'));
  const form = useRecordForm({
    noun: 'schedule',
    record: schedule,
    valuesOf,
    bodyOf: (values) => bodyOf(withUrls(values)),
    read: ({ id }, options) => api.schedules.retrieve(id, options),
    update: ({ id }, changes, options) => api.schedules.update(id, changes, options),
    create: api.schedules.create,
    ask: (values) => ({
      title: schedule ? 'Save these changes?' : 'Start this schedule?',
      yes: schedule ? 'Save' : 'Start',
      body: <Summary schedule={schedule} values={withUrls(values)} own={own} />,
    }),
    changes: ['schedules'],
    onSaved: ({ id }) => (schedule ? onClose() : void navigate(`/schedules/${id}`)),
  });
  const { values, bind } = form;
  const { listId, audienceId } = sourceOf(values);
  const listOfAudience = useListOfAudience(audienceId);
  const variables = useListVariables(audienceId ? listOfAudience : listId);
  if (importing) {
    const imported = (recipients = values.recipients): void => {
      form.set({ recipients });
      setImporting(false);
    };
    return <ImportContacts onClose={imported} />;
  }
  return (
    <FormDialog
      title={schedule ? 'Edit the schedule' : 'New schedule'}
      form={form}
      submitLabel={schedule ? 'Save…' : 'Start…'}
      onClose={onClose}
    >
      <TextField label="Name" placeholder="Weekly reminder" {...bind('name')} />
      <SelectField
        label="Recipients"
        required={!own}
        hint={
          <>
            {audienceId && (
              <p>
                <AudienceSize id={audienceId} />
              </p>
            )}
            <div className="row">
              <Button small icon="upload" onClick={() => setImporting(true)}>
                Make a list of a file
              </Button>
              <Link to="/audiences">Make or change audiences</Link>
            </div>
          </>
        }
        {...bind('recipients')}
      >
        <option value="">{own ? `As they are: ${own}` : 'Choose a list or an audience'}</option>
        <optgroup label="Lists">
          <ListOptions chosen={listId} />
        </optgroup>
        <AudienceOptions chosen={audienceId} />
      </SelectField>
      <TemplatePicker
        text={values.text}
        onPick={({ text, category, question }) =>
          form.set({ text, category: category ?? values.category, question: questionDraftOf(question) })
        }
      />
      <TemplateText
        variables={variables}
        mediaUrls={urlsOf(values.mediaUrls)}
        shortenLinks={values.shortenLinks}
        onShorten={bind('shortenLinks').onChange}
        {...bind('text')}
      />
      <PictureField {...bind('mediaUrls')} />
      <QuestionField {...bind('question')} text={bind('text')} />
      <RecurrenceFields form={form} />
      <MoreOptions fields={[bind('from'), bind('endAt')]}>
        <div className="pair">
          <CategoryField {...bind('category')} />
          <SenderField {...bind('from')} />
          <TextField
            label="No run after"
            type="datetime-local"
            hint={`Your time (${LOCAL_ZONE}).`}
            {...bind('endAt')}
          />
        </div>
      </MoreOptions>
    </FormDialog>
  );
}

function AudienceOptions({ chosen }: { chosen: string }): ReactNode {
  const audiences = useAudiences() ?? (chosen ? [{ id: chosen, name: 'Loading…' }] : []);
  if (audiences.length === 0) return null;
  return (
    <optgroup label="Audiences">
      {audiences.map(({ id, name }) => (
        <option key={id} value={AUDIENCE + id}>
          {name}
        </option>
      ))}
    </optgroup>
  );
}

interface SummaryProps {
  schedule: Schedule | undefined;
  values: Values;
  /** The recipients that the API gave. */
  own: ReactNode;
}

function Summary({ schedule, values, own }: SummaryProps): ReactNode {
  const { listId, audienceId } = sourceOf(values);
  const list = useLists().find(({ id }) => id === listId);
  // A filter that the API gave stays when one list replaces another.
  const filter = listId ? schedule?.filter : undefined;
  const inList = filter?.length
    ? 'whoever in the list fits its filter then'
    : `whoever is in the list then${list ? `, now ${plural(list.size, 'contact')}` : ''}`;
  return (
    <>
      <p>
        {describeCron(toCron(values))} ({values.timeZone}), it texts{' '}
        {audienceId ? 'whoever is in the audience then' : listId ? inList : own}.{' '}
        {audienceId && <AudienceSize id={audienceId} />}
      </p>
      {values.category === 'marketing' && (
        <p>This is marketing, so a run waits out quiet hours where each recipient is.</p>
      )}
      {values.recipients && (
        <RunCheck
          {...schedule}
          {...values}
          {...{ listId, audienceId, filter }}
          question={questionFrom(values.question)}
        />
      )}
      <CostNote />
    </>
  );
}
