import { useState, type ReactNode } from 'react';
import { useNavigate } from 'react-router';
import { api, byId, call, type Schemas } from '../../api/client.js';
import { once } from '../../api/idempotency.js';
import { refresh } from '../../api/queries.js';
import { isoTime, lines, LOCAL_ZONE, localInputTime, plural } from '../../lib/format.js';
import { MoreOptions, SelectField, TextArea, TextField, type Binding } from '../../ui/fields.js';
import { FormDialog, useForm, type Form } from '../../ui/form.js';
import { SegmentCount } from '../../ui/message-text.js';
import { CategoryField, CostNote, SenderField, type Category } from '../messages/send-options.js';
import { describeCron, fromCron, toCron, WEEKDAYS, type Recurrence } from './recurrence.js';

type Schedule = Schemas['ScheduleDetailDto'];

interface Values extends Recurrence {
  name: string;
  recipients: string;
  text: string;
  timeZone: string;
  category: Category;
  from: string;
  endAt: string;
}

function valuesOf(schedule: Schedule | undefined): Values {
  return {
    ...fromCron(schedule?.cron ?? '0 9 * * MON-FRI'),
    name: schedule?.name ?? '',
    recipients: schedule?.to ?? schedule?.recipients?.map(({ to }) => to).join('\n') ?? '',
    text: schedule?.text ?? '',
    timeZone: schedule?.timeZone ?? LOCAL_ZONE,
    category: schedule?.category ?? 'transactional',
    from: schedule?.from ?? '',
    endAt: schedule?.endAt ? localInputTime(schedule.endAt) : '',
  };
}

function requestOf(values: Values, schedule: Schedule | undefined): Schemas['ScheduleCreateDto'] {
  const { name, text, timeZone, category, from, endAt } = values;
  const before = valuesOf(schedule);
  // A recipient who stays keeps the variables that the API gave them. A number may be listed more than once.
  const known = new Map<string, NonNullable<Schedule['recipients']>>();
  for (const recipient of schedule?.recipients ?? []) {
    if (!known.has(recipient.to)) known.set(recipient.to, []);
    known.get(recipient.to)?.push(recipient);
  }
  const recipients = lines(values.recipients).map((to) => known.get(to)?.shift() ?? to);
  return {
    name: name || null,
    text,
    timeZone,
    category,
    cron: toCron(values),
    from: from || null,
    recipients: values.recipients === before.recipients ? undefined : recipients,
    endAt: endAt === before.endAt ? undefined : (isoTime(endAt) ?? null),
  };
}

/** A list replaces the whole of the old one, so a stale one would bring back whoever was removed or erased. */
async function assertSameRecipients(opened: Schedule): Promise<void> {
  const current = await call(api.GET('/api/v1/schedules/{id}', byId(opened.id)));
  if (valuesOf(current).recipients === valuesOf(opened).recipients) return;
  await refresh('schedules');
  throw new Error('The recipients were changed elsewhere, so nothing was saved. Cancel, and edit again.');
}

/** The API names a bad recipient by its index, which nobody can find in a long list. */
function nameRecipient({ value, error }: Binding<string>): string | undefined {
  return error?.replace(/^recipients\[(\d+)]\S*/, (field, index: string) => {
    const typed = lines(value)[Number(index)];
    return typed ? `“${typed}”` : field;
  });
}

export function ScheduleForm(props: { schedule?: Schedule; onClose: () => void }): ReactNode {
  const { onClose } = props;
  // As it was at opening: against a refetched one, somebody else's change would pass for an edit.
  const [schedule] = useState(props.schedule);
  const navigate = useNavigate();
  const form = useForm({
    initial: valuesOf(schedule),
    ask: (values) => ({
      title: schedule ? 'Save these changes?' : 'Start this schedule?',
      yes: schedule ? 'Save' : 'Start',
      body: (
        <>
          <p>
            {describeCron(toCron(values))} ({values.timeZone}), it texts{' '}
            {plural(lines(values.recipients).length, 'recipient')}.
          </p>
          <CostNote />
        </>
      ),
    }),
    submit: async (values) => {
      const body = requestOf(values, schedule);
      if (schedule) {
        if (body.recipients) await assertSameRecipients(schedule);
        await call(api.PATCH('/api/v1/schedules/{id}', { ...byId(schedule.id), body }));
        await refresh('schedules');
        onClose();
      } else {
        const { id } = await once(['schedule', body], (headers) =>
          call(api.POST('/api/v1/schedules', { body, headers })),
        );
        await navigate(`/schedules/${id}`);
      }
    },
  });
  const { values, bind } = form;
  return (
    <FormDialog
      title={schedule ? 'Edit the schedule' : 'New schedule'}
      form={form}
      submitLabel={schedule ? 'Save…' : 'Start…'}
      onClose={onClose}
    >
      <TextField label="Name" placeholder="Weekly reminder" {...bind('name')} />
      <TextArea
        label="Recipients"
        rows={2}
        required
        placeholder="One number on each line"
        {...bind('recipients')}
        error={nameRecipient(bind('recipients'))}
      />
      <TextArea
        label="Text"
        rows={3}
        required={!schedule?.mediaUrls.length}
        hint={<SegmentCount text={values.text} />}
        {...bind('text')}
      />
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
      <TextField label="Time zone" list="time-zones" required {...bind('timeZone')} />
      <datalist id="time-zones">
        {Intl.supportedValuesOf('timeZone').map((zone) => (
          <option key={zone} value={zone} />
        ))}
      </datalist>
    </div>
  );
}
