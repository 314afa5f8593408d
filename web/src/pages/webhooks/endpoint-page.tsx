import { useQuery } from '@tanstack/react-query';
import { useState, type ReactNode } from 'react';
import { useNavigate, useParams } from 'react-router';
import { api } from '../../api/client.js';
import { fullTime, shortTime } from '../../lib/format.js';
import { useIsOpen } from '../../lib/open.js';
import { Action } from '../../ui/action.js';
import { Status, Tags } from '../../ui/badge.js';
import { Button } from '../../ui/button.js';
import { useFeedback } from '../../ui/feedback.js';
import { Card, Facts, Page } from '../../ui/page.js';
import { Loaded, Notice } from '../../ui/states.js';
import { AppLink } from '../apps/app.js';
import { Deliveries } from './deliveries.js';
import { EndpointForm, endpointStatus, signingSecret, type Endpoint } from './endpoint-form.js';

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
        {({
          url,
          appId,
          events,
          disabledReason,
          failingSince,
          pausedUntil,
          lastSuccessAt,
          oldSecretExpiresAt,
        }) => (
          <>
            {disabledReason ? (
              <Notice tone="warn" title={DISABLED_BECAUSE[disabledReason]}>
                Once enabled again, it goes on where it stopped.
              </Notice>
            ) : (
              (failingSince || pausedUntil) && (
                <Notice tone="warn">
                  {failingSince && `Every attempt since ${shortTime(failingSince)} has failed. `}
                  {pausedUntil &&
                    `Its events wait until ${shortTime(pausedUntil)}. Once it is mended, “Replay failures” sends them at once.`}
                </Notice>
              )
            )}
            <Card>
              <Facts
                facts={{
                  URL: <code>{url}</code>,
                  App: appId ? <AppLink id={appId} /> : 'All apps',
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
  const [navigate, isOpen, { showSecret }] = [useNavigate(), useIsOpen(), useFeedback()];
  const { id, enabled } = endpoint;
  return (
    <>
      <Button onClick={() => setEditing(true)}>Edit</Button>
      <Action
        id={`switch-endpoint/${id}`}
        run={() => api.webhookEndpoints.update(id, { enabled: !enabled })}
        done={(saved) => (saved.enabled ? 'Endpoint enabled' : 'Endpoint disabled')}
        failed={`The endpoint was not ${enabled ? 'disabled' : 'enabled'}.`}
        changes={['webhooks']}
      >
        {enabled ? 'Disable' : 'Enable'}
      </Action>
      <Action
        id={`rotate-secret/${id}`}
        ask={{
          title: 'Replace the secret?',
          body: 'The old secret signs beside the new one for a day, and then stops.',
          yes: 'Replace it',
          danger: true,
        }}
        run={async () => showSecret(signingSecret((await api.webhookEndpoints.rotateSecret(id)).secret))}
        changes={['webhooks']}
      >
        Rotate secret
      </Action>
      <Action
        id={`delete-endpoint/${id}`}
        ask={{
          title: 'Delete this endpoint?',
          body: 'Its secret and its deliveries go with it. This cannot be undone.',
          yes: 'Delete it',
          danger: true,
        }}
        run={async () => {
          await api.webhookEndpoints.del(id);
          if (isOpen()) await navigate('/endpoints');
        }}
        failed="The endpoint was not deleted."
        done="Endpoint deleted"
        changes={[]}
      >
        Delete
      </Action>
      {editing && <EndpointForm endpoint={endpoint} onClose={() => setEditing(false)} />}
    </>
  );
}
