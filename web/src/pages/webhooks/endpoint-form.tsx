import type { ReactNode } from 'react';
import { api, type Schemas } from '../../api/client.js';
import { refresh } from '../../api/queries.js';
import { Checkbox, Checkboxes, TextField } from '../../ui/fields.js';
import { FormDialog, useForm } from '../../ui/form.js';
import { SecretDialog } from '../../ui/secret-dialog.js';
import { AppField } from '../apps/app.js';

export type Endpoint = Schemas['WebhookEndpointDto'];

const EVENTS: Record<NonNullable<Endpoint['events']>[number], string> = {
  'message.updated': 'An outbound message changed status',
  'message.received': 'A text came in',
  'batch.updated': 'A campaign changed',
  'opt_out.created': 'A number opted out',
  'opt_out.deleted': 'A number opted back in',
  'otp.verified': 'A one-time code was confirmed',
  'provider.updated': 'A provider went down or came back',
  'usage.alert': 'A limit is nearly or wholly used up',
  'conversation.updated': 'A thread was read, closed, assigned, answered or given a note',
};

export function endpointStatus({ enabled, failingSince }: Endpoint): string {
  if (!enabled) return 'disabled';
  return failingSince ? 'failing' : 'active';
}

interface EndpointFormProps {
  /** The one to change. Without it, one is added. */
  endpoint?: Endpoint;
  onSecret?: (secret: string) => void;
  onClose: () => void;
}

export function EndpointForm({ endpoint, onSecret, onClose }: EndpointFormProps): ReactNode {
  const form = useForm({
    initial: {
      url: endpoint?.url ?? '',
      description: endpoint?.description ?? '',
      appId: '',
      all: !endpoint?.events,
      events: endpoint?.events ?? [],
    },
    submit: async ({ all, events, appId, ...fields }) => {
      if (endpoint) {
        const body = { ...fields, events: all ? null : events };
        await api.webhookEndpoints.update(endpoint.id, body);
      } else {
        const body = { ...fields, appId: appId || undefined, events: all ? undefined : events };
        const { secret } = await api.webhookEndpoints.create(body);
        onSecret?.(secret);
      }
      onClose();
      await refresh('webhooks');
    },
  });
  return (
    <FormDialog
      title={endpoint ? 'Edit the endpoint' : 'New endpoint'}
      form={form}
      submitLabel={endpoint ? 'Save' : 'Add endpoint'}
      onClose={onClose}
    >
      <TextField
        label="URL"
        type="url"
        placeholder="https://app.example.com/textgate"
        required
        {...form.bind('url')}
      />
      <TextField label="Description" placeholder="Optional" {...form.bind('description')} />
      {!endpoint && (
        <AppField hint="It then gets only that app’s events, and opt-outs." {...form.bind('appId')} />
      )}
      <Checkbox label="Send every type of event" {...form.bind('all')} />
      {!form.values.all && <Checkboxes label="Events" choices={EVENTS} {...form.bind('events')} />}
    </FormDialog>
  );
}

export function SigningSecret({ secret, onClose }: { secret: string; onClose: () => void }): ReactNode {
  return (
    <SecretDialog label="signing secret" value={secret} onClose={onClose}>
      Your app checks the signature of each delivery with it, using any Standard Webhooks library.
    </SecretDialog>
  );
}
