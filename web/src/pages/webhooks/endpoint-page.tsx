import { useQuery } from '@tanstack/react-query';
import { useState, type ReactNode } from 'react';
import { useNavigate, useParams } from 'react-router';
import { api } from '../../api/client.js';
import { fullTime, shortTime } from '../../lib/format.js';
import { Action } from '../../ui/action.js';
import { Status, Tags } from '../../ui/badge.js';
import { Button } from '../../ui/button.js';
import { Card, Facts, Page } from '../../ui/page.js';
import { Loaded, Notice } from '../../ui/states.js';
import { Deliveries } from './deliveries.js';
import { EndpointForm, endpointStatus, SigningSecret, type Endpoint } from './endpoint-form.js';

const DISABLED_BECAUSE = {
  manual: 'It was switched off by hand.',
  gone: 'It answered 410 Gone.',
  failing: 'It failed for too long.',
};

export function EndpointPage(): ReactNode {
  const { id = '' } = useParams();
  const query = useQuery({
    queryKey: ['webhooks', id],
    queryFn: () => api.webhookEndpoints.retrieve(id),
    refetchInterval: 5000,
  });
  const endpoint = query.data;
  return (
    <Page
      title={endpoint?.description || 'Endpoint'}
      badge={endpoint && <Status status={endpointStatus(endpoint)} />}
      back={{ to: '/endpoints', label: 'Webhooks' }}
      actions={endpoint && <Actions endpoint={endpoint} />}
    >
      <Loaded query={query}>
        {({ url, events, disabledReason, failingSince, lastSuccessAt, oldSecretExpiresAt }) => (
          <>
            {disabledReason ? (
              <Notice tone="warn" title={DISABLED_BECAUSE[disabledReason]}>
                Once enabled again, it goes on where it stopped.
              </Notice>
            ) : (
              failingSince && (
                <Notice tone="warn">Every attempt since {shortTime(failingSince)} has failed.</Notice>
              )
            )}
            <Card>
              <Facts
                facts={{
                  URL: <code>{url}</code>,
                  Events: events ? <Tags names={events} /> : 'All types',
                  'Last success': lastSuccessAt ? fullTime(lastSuccessAt) : 'None yet',
                  'Old secret': oldSecretExpiresAt && `Also signs until ${fullTime(oldSecretExpiresAt)}`,
                }}
              />
            </Card>
            <Deliveries endpointId={id} />
          </>
        )}
      </Loaded>
    </Page>
  );
}

function Actions({ endpoint }: { endpoint: Endpoint }): ReactNode {
  const [editing, setEditing] = useState(false);
  const [secret, setSecret] = useState<string>();
  const navigate = useNavigate();
  const { enabled } = endpoint;
  return (
    <>
      <Button onClick={() => setEditing(true)}>Edit</Button>
      <Action
        run={() => api.webhookEndpoints.update(endpoint.id, { enabled: !enabled })}
        changes={['webhooks']}
      >
        {enabled ? 'Disable' : 'Enable'}
      </Action>
      <Action
        ask={{
          title: 'Replace the secret?',
          body: 'The old secret signs beside the new one for a day, and then stops.',
          yes: 'Replace it',
          danger: true,
        }}
        run={async () => setSecret((await api.webhookEndpoints.rotateSecret(endpoint.id)).secret)}
        changes={['webhooks']}
      >
        Rotate secret
      </Action>
      <Action
        ask={{
          title: 'Delete this endpoint?',
          body: 'Its secret and its deliveries go with it. This cannot be undone.',
          yes: 'Delete it',
          danger: true,
        }}
        run={() => api.webhookEndpoints.del(endpoint.id).then(() => navigate('/endpoints'))}
        done="Endpoint deleted"
        changes={[]}
      >
        Delete
      </Action>
      {editing && <EndpointForm endpoint={endpoint} onClose={() => setEditing(false)} />}
      {secret && <SigningSecret secret={secret} onClose={() => setSecret(undefined)} />}
    </>
  );
}
