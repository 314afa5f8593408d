import { useState, type ReactNode } from 'react';
import { useNavigate } from 'react-router';
import { api, type Schemas } from '../../api/client.js';
import { isoTime, LOCAL_ZONE, localInputTime, plural } from '../../lib/format.js';
import { Button } from '../../ui/button.js';
import { MoreOptions, SelectField, TextField, ZoneField } from '../../ui/fields.js';
import { FormDialog, type Form } from '../../ui/form.js';
import { useRecordForm } from '../../ui/record-form.js';
import { ListOptions, useLists, useListVariables } from '../contacts/contact.js';
import { ImportContacts } from '../contacts/import-contacts.js';
import { CategoryField, CostNote, SenderField, type Category } from '../messages/send-options.js';
import { questionDraftOf, questionFrom, type QuestionDraft } from '../questions/question-draft.js';
import { QuestionField } from '../questions/question-field.js';
import { TemplatePicker, TemplateText } from '../templates/template.js';
import { describeCron, fromCron, toCron, WEEKDAYS, type Recurrence } from './recurrence.js';
import { RunCheck } from './run-check.js';

type Schedule = Schemas['ScheduleDetailDto'];

interface Values extends Recurrence {
  name: string;
  /** Empty keeps the recipients that the API gave. */
  listId: string;
  text: string;
  question: QuestionDraft;
  timeZone: string;
  category: Category;
  from: string;
  endAt: string;
}

function valuesOf(schedule: Schedule | undefined): Values {
  return {
    ...fromCron(schedule?.cron ?? '0 9 * * MON-FRI'),
    name: schedule?.name ?? '',
    listId: schedule?.listId ?? '',
    text: schedule?.text ?? '',
    question: questionDraftOf(schedule?.question),
    timeZone: schedule?.timeZone ?? LOCAL_ZONE,
    category: schedule?.category ?? 'transactional',
    from: schedule?.from ?? '',
    endAt: schedule?.endAt ? localInputTime(schedule.endAt) : '',
  };
}

function bodyOf(values: Values): Schemas['ScheduleCreateDto'] {
  const { name, listId, text, timeZone, category, from, endAt } = values;
  return {
    name: name || null,
    text,
    question: questionFrom(values.question) ?? null,
    timeZone,
    category,
    cron: toCron(values),
    from: from || null,
    listId: listId || undefined,
    endAt: isoTime(endAt) ?? null,
  };
}

export function ScheduleForm({ schedule, onClose }: { schedule?: Schedule; onClose: () => void }): ReactNode {
  const navigate = useNavigate();
  const lists = useLists();
  const sizeNow = (listId: string): string => {
    const list = lists.find(({ id }) => id === listId);
    return list ? `, now ${plural(list.size, 'contact')}` : '';
  };
  const [importing, setImporting] = useState(false);
  const own = schedule && !schedule.listId && (schedule.to ?? plural(schedule.recipientCount, 'recipient'));
  const form = useRecordForm({
    noun: 'schedule',
    record: schedule,
    valuesOf,
    bodyOf,
    read: ({ id }, options) => api.schedules.retrieve(id, options),
    update: ({ id }, changes, options) => api.schedules.update(id, changes, options),
    create: api.schedules.create,
    ask: (values) => ({
      title: schedule ? 'Save these changes?' : 'Start this schedule?',
      yes: schedule ? 'Save' : 'Start',
      body: (
        <>
          <p>
            {describeCron(toCron(values))} ({values.timeZone}), it texts{' '}
            {values.listId ? `whoever is in the list then${sizeNow(values.listId)}` : own}.
          </p>
          {values.category === 'marketing' && (
            <p>This is marketing, so a run waits out quiet hours where each recipient is.</p>
          )}
          {values.listId && <RunCheck {...schedule} {...values} question={questionFrom(values.question)} />}
          <CostNote />
        </>
      ),
    }),
    changes: ['schedules'],
    onSaved: ({ id }) => (schedule ? onClose() : void navigate(`/schedules/${id}`)),
  });
  const { values, bind } = form;
  const variables = useListVariables(values.listId);
  if (importing) {
    const imported = (listId = values.listId): void => {
      form.set({ listId });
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
          <Button small icon="upload" onClick={() => setImporting(true)}>
            Make a list of a file
          </Button>
        }
        {...bind('listId')}
      >
        <option value="">{own ? `As they are: ${own}` : 'Choose a list'}</option>
        <ListOptions chosen={values.listId} />
      </SelectField>
      <TemplatePicker
        text={values.text}
        onPick={({ text, category, question }) =>
          form.set({ text, category: category ?? values.category, question: questionDraftOf(question) })
        }
      />
      <TemplateText variables={variables} required={!schedule?.mediaUrls.length} {...bind('text')} />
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

function RecurrenceFields({ form: { values, bind, set } }: { form: Form<Values> }): ReactNode {
  const { repeat } = values;
  return (
    <div className="pair">
      <SelectField
        label="Repeat"
        {...bind('repeat')}
        error={repeat === 'custom' ? undefined : bind('cron').error}
        onChange={(next) => set({ repeat: next as Recurrence['repeat'], cron: toCron(values) })}
      >
        <option value="daily">Every day</option>
        <option value="weekdays">Monday to Friday</option>
        <option value="weekly">Every week</option>
        <option value="monthly">Every month</option>
        <option value="custom">By cron expression</option>
      </SelectField>
      {repeat === 'weekly' && (
        <SelectField label="On" {...bind('weekday')}>
          {WEEKDAYS.map((name, index) => (
            <option key={name} value={index}>
              {name}
            </option>
          ))}
        </SelectField>
      )}
      {repeat === 'monthly' && (
        <TextField label="On day" type="number" min={1} max={28} required {...bind('day')} />
      )}
      {repeat === 'custom' ? (
        <TextField label="Cron" required hint="Minute, hour, day, month, weekday." {...bind('cron')} />
      ) : (
        <TextField label="At" type="time" required {...bind('time')} />
      )}
      <ZoneField required {...bind('timeZone')} />
    </div>
  );
}
