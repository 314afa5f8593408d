import { useQuery } from '@tanstack/react-query';
import { useState, type ReactNode } from 'react';
import { api, type Schemas } from '../../api/client.js';
import { plural } from '../../lib/format.js';
import { useIsOpen } from '../../lib/open.js';
import { useSession } from '../../session/session.js';
import { Action } from '../../ui/action.js';
import { Button } from '../../ui/button.js';
import { Dialog } from '../../ui/dialog.js';
import { Loaded } from '../../ui/states.js';

type ApiKey = Schemas['ApiKeyDto'];
type WaitingWork = Schemas['WaitingWorkDto'];

const LIST = new Intl.ListFormat('en');

/** Revokes a key, and offers to cancel what it left waiting. */
export function Revoke({ apiKey }: { apiKey: ApiKey }): ReactNode {
  const { id, name, revokedAt } = apiKey;
  const [showsWork, setShowsWork] = useState(false);
  const isOpen = useIsOpen();
  const own = useSession().keyId === id;
  const body = `Whatever uses it stops working at once, and this cannot be undone.${own ? ' You signed in with this key, so you will be signed out.' : ''}`;
  return (
    <>
      {revokedAt ? (
        <Button small look="quiet" onClick={() => setShowsWork(true)}>
          Left waiting
        </Button>
      ) : (
        <Action
          small
          ask={{ title: `Revoke “${name}”?`, body, yes: 'Revoke the key', danger: true }}
          id={`revoke/${id}`}
          run={() => api.apiKeys.revoke(id)}
          done={({ waiting }) => {
            const work = listed(waiting);
            if (work.length === 0) return 'Key revoked';
            if (!isOpen())
              return { tone: 'warn', text: `“${name}” is revoked. Still to go out: ${LIST.format(work)}.` };
            setShowsWork(true);
            return 'Key revoked';
          }}
          failed={`“${name}” was not revoked.`}
          changes={[own ? 'session' : 'api-keys']}
        >
          Revoke
        </Action>
      )}
      {showsWork && <WaitingWorkDialog apiKey={apiKey} onClose={() => setShowsWork(false)} />}
    </>
  );
}

function listed({ messages, batches, schedules }: WaitingWork): string[] {
  return Object.entries({ message: messages, campaign: batches, schedule: schedules })
    .filter(([, count]) => count > 0)
    .map(([noun, count]) => plural(count, noun));
}

function WaitingWorkDialog({
  apiKey: { id, name },
  onClose,
}: {
  apiKey: ApiKey;
  onClose: () => void;
}): ReactNode {
  const query = useQuery({
    queryKey: ['api-keys', id, 'waiting'],
    queryFn: () => api.apiKeys.countWaiting(id),
  });
  const work = query.data ? listed(query.data) : [];
  return (
    <Dialog small title={`What “${name}” left waiting`} onClose={onClose}>
      <div className="dialog-body">
        <Loaded query={query}>
          {() =>
            work.length === 0
              ? 'Nothing that it made is still waiting.'
              : `Still to go out: ${LIST.format(work)}. Canceling stops the messages and campaigns for good, and pauses the schedules.`
          }
        </Loaded>
      </div>
      <footer className="dialog-footer">
        <Button data-focus onClick={onClose}>
          {work.length > 0 ? 'Let them go out' : 'Close'}
        </Button>
        {work.length > 0 && (
          <Action
            look="danger"
            id={`cancel-waiting/${id}`}
            run={() => api.apiKeys.cancelWaiting(id).finally(onClose)}
            done={(stopped) => `Stopped: ${LIST.format(listed(stopped)) || 'nothing was left'}`}
            changes={['api-keys', 'messages', 'batches', 'schedules']}
          >
            Cancel them
          </Action>
        )}
      </footer>
    </Dialog>
  );
}
