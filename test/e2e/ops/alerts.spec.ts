import { readFileSync } from 'node:fs';
import { API_KEY } from '../../support/client.js';
import { sendCode } from '../../support/codes.js';
import { useReceivers } from '../../support/events.js';
import { useStack } from '../../support/stack.js';
import { until } from '../../support/until.js';

const rules = readFileSync('docs/samples/alerts.yml', 'utf8');
const namesIn = (text: string) => [...new Set(text.match(/textgate_\w+/g))].sort();

describe('the example alert rules', () => {
  const app = useStack({ env: { DAILY_LIMIT: '1000', WEBHOOK_ALLOW_PRIVATE: 'true' } });
  const newReceiver = useReceivers();
  const scrape = async () => (await app.http.get('/metrics').set('X-API-Key', API_KEY).expect(200)).text;

  it('name only series that are served, with labels that they have', async () => {
    const receiver = await newReceiver();
    receiver.answer = () => 500;
    await app.post('/webhook-endpoints', { url: receiver.url }).expect(201);
    await sendCode(app);
    await app.http.post('/webhooks/plivo/status').send('Status=sent').expect(403);

    const selectors = [...rules.matchAll(/(textgate_\w+)(?:\{(\w+)(="\w+")?)?/g)];
    expect(selectors.length).toBeGreaterThan(10);
    await until(async () => {
      const metrics = await scrape();
      for (const [, name, label, value = '='] of selectors) {
        expect(metrics).toMatch(new RegExp(`^${name}${label ? `\\{.*\\b${label}${value}` : '[{ ]'}`, 'm'));
      }
      return true;
    });
  });

  it('come with a page that lists every metric', async () => {
    const served = namesIn((await scrape()).match(/^# TYPE .*/gm)!.join());
    expect(namesIn(readFileSync('docs/monitoring.md', 'utf8'))).toEqual(served);
  });
});
