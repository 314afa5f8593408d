import { newPhone, type Client } from '../../support/client.js';
import { PASSWORD } from '../../support/codes.js';
import { DOCUMENT, faultsOf } from '../../support/conformance/schemas.js';
import { useReceivers } from '../../support/events.js';
import { newOperator } from '../../support/operators.js';
import { useUnbundledProgram } from '../../support/program.js';
import { useAccounts } from '../../support/providers.js';
import { useStack } from '../../support/stack.js';

useUnbundledProgram();
// A sandbox that the settings ask for cannot go live, whatever an example says.
const env = { BCRYPT_COST: '4', SMS_PROVIDERS: 'sandbox', PROVIDER_ALLOW_PRIVATE: 'true' };
const app = useStack({ providers: [], env });
const newReceiver = useReceivers();
const accounts = useAccounts(app);

const OPERATIONS = Object.entries<object>(DOCUMENT.paths).flatMap(([path, item]) =>
  Object.entries<any>(item).flatMap(([method, operation]) => {
    const json = operation.requestBody?.content['application/json'];
    return json
      ? [{ ...json, method, path: path.replace('/api/v1', ''), access: operation['x-access'] }]
      : [];
  }),
);

/** An example cannot hold a real code or token, and the state that it needs may not be there. */
const NO_FAULT_OF_THE_EXAMPLE = /^invalid_(code|token|link|challenge|credentials)$/;

const inAnHour = () => new Date(Date.now() + 3_600_000).toISOString();
const created = async (path: string, body: object): Promise<string> => (await app.post(path, body)).body.id;

/** Makes what a path's parameter names, by the path's first part. */
const MAKERS: Record<string, () => Promise<string>> = {
  messages: () => created('/messages', { to: newPhone(), text: 'Hi', sendAt: inAnHour() }),
  batches: () => created('/batches', { recipients: [newPhone()], text: 'Hi', sendAt: inAnHour() }),
  schedules: () => created('/schedules', { to: newPhone(), text: 'Hi', cron: '0 9 1 1 *', timeZone: 'UTC' }),
  contacts: async () => newPhone(),
  lists: () => created('/lists', { name: 'A list' }),
  audiences: () => created('/audiences', { name: 'An audience', filter: [] }),
  templates: () => created('/templates', { name: 'A template', text: 'Hi' }),
  conversations: async () =>
    (await app.post('/sandbox/inbound', { from: newPhone(), text: 'Hi' })).body.conversationId,
  'auto-replies': () => created('/auto-replies', { keywords: ['MENU'], text: 'Hi' }),
  'webhook-endpoints': async () => created('/webhook-endpoints', { url: (await newReceiver()).url }),
  providers: async () => 'sandbox',
  'provider-types': async () => 'twilio',
  senders: () => created('/senders', { address: newPhone(), provider: 'sandbox' }),
  integrations: () => created('/integrations', { name: 'A webhook', type: 'webhook' }),
  apps: () => created('/apps', { name: 'An app' }),
  operators: async () => (await newOperator(app, 'viewer')).id,
};

async function callerFor(access: string): Promise<Client> {
  if (access === 'operator') return (await newOperator(app, 'viewer')).api;
  if (access !== 'user') return access === 'public' ? app.as(null) : app;
  const credentials = { email: `user${newPhone()}@example.com`, password: PASSWORD };
  await app.post('/auth/signup', credentials).expect(201);
  return app.as((await app.post('/auth/login', credentials).expect(200)).body.accessToken);
}

it.each(OPERATIONS)(
  'takes the example of $method $path',
  async ({ method, path, access, schema, example }) => {
    expect(faultsOf(schema, example, 'example')).toEqual([]);
    const url = path.includes('{') ? path.replace(/\{\w+}/, await MAKERS[path.split('/')[1]]!()) : path;
    // The server would post events to the example's host.
    const body = example.url ? { ...example, url: (await newReceiver()).url } : { ...example };
    // And it would call the real vendor.
    if (body.config) body.config = { ...body.config, baseUrl: (await accounts.open()).url };

    const answer = await (await callerFor(access))[method as 'post'](url, body);
    // Or its events would go to a port that has been given up.
    if (path.startsWith('/webhook-endpoints')) {
      for (const { id } of await app.all('/webhook-endpoints')) await app.delete(`/webhook-endpoints/${id}`);
    }

    const isTaken = answer.ok || answer.status === 409 || NO_FAULT_OF_THE_EXAMPLE.test(answer.body.code);
    expect(isTaken ? undefined : answer.body).toBeUndefined();
  },
);
