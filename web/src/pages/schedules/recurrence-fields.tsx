import type { ReactNode } from 'react';
import { SelectField, TextField, ZoneField } from '../../ui/fields.js';
import type { Form } from '../../ui/form.js';
import { toCron, WEEKDAYS, type Recurrence } from './recurrence.js';
import type { Values } from './schedule-values.js';

export function RecurrenceFields({ form: { values, bind, set } }: { form: Form<Values> }): ReactNode {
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
