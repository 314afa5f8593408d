import type { ReactNode } from 'react';
import { useNavigate } from 'react-router';
import { api } from '../../api/client.js';
import { refresh } from '../../api/queries.js';
import { TextField } from '../../ui/fields.js';
import { FormDialog, useForm } from '../../ui/form.js';
import type { App } from './app.js';

const LIMIT = { type: 'number', min: 0, placeholder: 'No limit' };

export function AppForm({ app, onClose }: { app?: App; onClose: () => void }): ReactNode {
  const navigate = useNavigate();
  const form = useForm({
    initial: {
      name: app?.name ?? '',
      dailyLimit: String(app?.dailyLimit ?? ''),
      monthlyLimit: String(app?.monthlyLimit ?? ''),
      allowedCountries: app?.allowedCountries?.join(', ') ?? '',
    },
    submit: async ({ name, dailyLimit, monthlyLimit, allowedCountries }) => {
      const body = {
        name,
        dailyLimit: dailyLimit === '' ? null : Number(dailyLimit),
        monthlyLimit: monthlyLimit === '' ? null : Number(monthlyLimit),
        allowedCountries: allowedCountries.match(/[^\s,;]+/g),
      };
      const { id } = await (app ? api.apps.update(app.id, body) : api.apps.create(body));
      await refresh('apps');
      onClose();
      if (!app) await navigate(`/apps/${id}`);
    },
  });
  return (
    <FormDialog
      title={app ? 'Edit the app' : 'New app'}
      form={form}
      submitLabel={app ? 'Save' : 'Create app'}
      onClose={onClose}
    >
      <TextField label="Name" placeholder="Booking app" required {...form.bind('name')} />
      <TextField
        label="Daily limit"
        hint="In segments. Codes and answers to STOP and HELP are never held back."
        {...LIMIT}
        {...form.bind('dailyLimit')}
      />
      <TextField label="Monthly limit" {...LIMIT} {...form.bind('monthlyLimit')} />
      <TextField
        label="Countries"
        placeholder="All"
        hint="Two-letter codes, such as US, CA."
        {...form.bind('allowedCountries')}
      />
    </FormDialog>
  );
}
