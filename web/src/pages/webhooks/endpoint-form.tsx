import type { ReactNode } from 'react';
import { api, type Schemas } from '../../api/client.js';
import { useFeedback } from '../../ui/feedback.js';
import { Checkbox, Checkboxes, TextField } from '../../ui/fields.js';
import { FormDialog } from '../../ui/form.js';
import { useRecordForm } from '../../ui/record-form.js';
import type { ShownSecret } from '../../ui/secret-dialog.js';
import { AppField } from '../apps/app.js';

export type Endpoint = Schemas['WebhookEndpointDto'];

const EVENTS: Record<NonNullable<Endpoint['events']>[number], string> = {
  'message.updated': 'An outbound message changed status',
  'message.received': 'A text came in',
  'message.answered': 'A question was answered, or its answer changed',
  'link.clicked': 'Someone opened a short link',
  'batch.updated': 'A campaign changed',
  'opt_out.created': 'A number opted out',
  'opt_out.deleted': 'A number opted back in',
  'otp.verified': 'A one-time code was confirmed',
  'provider.updated': 'A provider went down or came back',
  'provider.alert': 'A provider is offline or low on credit, or its delivery dropped',
  'usage.alert': 'A limit is nearly or wholly used up',
  'conversation.updated': 'A thread was read, closed, assigned, answered or given a note',
};

export function endpointStatus({ enabled, failingSince }: Endpoint): string {
  if (!enabled) return 'disabled';
  return failingSince ? 'failing' : 'active';
}

interface Values {
  url: string;
  description: string;
  appId: string;
  all: boolean;
  events: NonNullable<Endpoint['events']>;
}

function valuesOf(endpoint: Endpoint | undefined): Values {
  return {
    url: endpoint?.url ?? '',
    description: endpoint?.description ?? '',
    appId: endpoint?.appId ?? '',
    all: !endpoint?.events,
    events: endpoint?.events ?? [],
  };
}

/** Without an `endpoint`, one is added. */
export function EndpointForm({ endpoint, onClose }: { endpoint?: Endpoint; onClose: () => void }): ReactNode {
  const { showSecret } = useFeedback();
  const form = useRecordForm({
    noun: 'endpoint',
    record: endpoint,
    valuesOf,
    bodyOf: ({ all, events, appId, ...fields }) => ({
      ...fields,
      appId: appId || undefined,
      events: all ? null : events,
    }),
    read: ({ id }, options) => api.webhookEndpoints.retrieve(id, options),
    update: ({ id }, changes, options) => api.webhookEndpoints.update(id, changes, options),
    create: async ({ events, ...body }, options) => {
      const created = await api.webhookEndpoints.create({ ...body, events: events ?? undefined }, options);
      showSecret(signingSecret(created.secret));
      return created;
    },
    changes: ['webhooks'],
    onSaved: onClose,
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

export function signingSecret(value: string): ShownSecret {
  const children =
    'Your app checks the signature of each delivery with it, using any Standard Webhooks library.';
  return { label: 'signing secret', value, children };
}
