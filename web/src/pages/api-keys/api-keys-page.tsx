import { useState, type ReactNode } from 'react';
import { api, type Schemas } from '../../api/client.js';
import { usePages } from '../../api/paging.js';
import { refresh } from '../../api/queries.js';
import { isoTime } from '../../lib/format.js';
import type { Scope } from '../../session/session.js';
import { Status, Tags } from '../../ui/badge.js';
import { Button } from '../../ui/button.js';
import { Time } from '../../ui/controls.js';
import { Checkboxes, TextField } from '../../ui/fields.js';
import { FormDialog, useForm } from '../../ui/form.js';
import { Card, Page } from '../../ui/page.js';
import { SecretDialog } from '../../ui/secret-dialog.js';
import { Empty } from '../../ui/states.js';
import { idOf, PagedTable, type Column } from '../../ui/table.js';
import { AppField, AppLink, useApps } from '../apps/app.js';
import { Revoke } from './revoke.js';

type ApiKey = Schemas['ApiKeyDto'];

const SCOPES: Record<Scope, string> = {
  send: 'Send messages and run campaigns',
  read: 'See messages, campaigns, threads and figures',
  otp: 'Send and check one-time codes',
  admin: 'All of these, and manage keys and webhooks',
};

const COLUMNS: Column<ApiKey>[] = [
  {
    title: 'Name',
    kind: 'wide',
    cell: ({ name }) => (
      <strong>
        <bdi>{name}</bdi>
      </strong>
    ),
  },
  { title: 'Key', kind: 'minor', cell: ({ prefix }) => prefix && <code>{prefix}…</code> },
  { title: 'App', kind: 'labelled', cell: ({ appId }) => (appId ? <AppLink id={appId} /> : 'All') },
  { title: 'Scopes', cell: ({ scopes }) => <Tags names={scopes} /> },
  { title: 'Last used', kind: 'labelled', cell: ({ lastUsedAt }) => <Time at={lastUsedAt} /> },
  { title: 'Status', cell: (key) => <Status status={statusOf(key)} /> },
  // The key from the API_KEY setting has no prefix, and is changed there.
  {
    title: 'Actions',
    kind: 'actions',
    cell: (key) => key.prefix && <Revoke apiKey={key} />,
  },
];

export function ApiKeysPage(): ReactNode {
  return (
    <Page
      title="API keys"
      description="Give each program a key of its own, with only the scopes that it needs. People sign in as staff."
      actions={<NewKeyButton />}
    >
      <Card flush>
        <KeyTable />
      </Card>
    </Page>
  );
}

export function KeyTable({ appId }: { appId?: string }): ReactNode {
  const pages = usePages(['api-keys', appId], (page) => api.apiKeys.list({ ...page, appId }));
  const showsApps = useApps().length > 0 && !appId;
  const columns = COLUMNS.filter(({ title }) => showsApps || title !== 'App');
  return (
    <PagedTable
      label="API keys"
      pages={pages}
      columns={columns}
      keyOf={idOf}
      empty={<Empty icon="key" title="No keys" />}
    />
  );
}

export function NewKeyButton({ appId }: { appId?: string }): ReactNode {
  const [creating, setCreating] = useState(false);
  return (
    <>
      <Button look="primary" icon="plus" onClick={() => setCreating(true)}>
        New key
      </Button>
      {creating && <NewKey appId={appId} onClose={() => setCreating(false)} />}
    </>
  );
}

function statusOf({ revokedAt, expiresAt }: ApiKey): string {
  return revokedAt ? 'revoked' : expiresAt && Date.parse(expiresAt) <= Date.now() ? 'expired' : 'active';
}

function NewKey({ appId = '', onClose }: { appId?: string; onClose: () => void }): ReactNode {
  const [key, setKey] = useState<string>();
  const form = useForm({
    initial: { name: '', scopes: ['send', 'read'] as Scope[], appId, expiresAt: '' },
    submit: async (values) => {
      const body = { ...values, appId: values.appId || undefined, expiresAt: isoTime(values.expiresAt) };
      setKey((await api.apiKeys.create(body)).key);
      await refresh('api-keys');
    },
  });
  if (key) {
    return (
      <SecretDialog label="API key" value={key} onClose={onClose}>
        Send it as <code>Authorization: Bearer …</code>, or sign in here with it.
      </SecretDialog>
    );
  }
  return (
    <FormDialog title="New API key" form={form} submitLabel="Create key" onClose={onClose}>
      <TextField label="Name" placeholder="Booking app" required {...form.bind('name')} />
      <Checkboxes label="Scopes" choices={SCOPES} {...form.bind('scopes')} />
      <AppField
        hint="An app’s key sees only that app’s data, and cannot have admin."
        {...form.bind('appId')}
      />
      <TextField
        label="Expires"
        type="datetime-local"
        hint="Leave it empty for never."
        {...form.bind('expiresAt')}
      />
    </FormDialog>
  );
}
