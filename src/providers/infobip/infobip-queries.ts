import type { AccountCheck, LookUpQuery, Receipt, ReceiptStatus } from '../sms-provider.js';
import { checkAccount, ok, skipped } from '../transport/account-check.js';
import { asObjects, type JsonObject } from '../transport/json.js';
import type { JsonQueries } from '../transport/query.js';
import { rejection } from '../transport/send-outcome.js';
import { infobipReceipt } from './infobip-status.js';

/** Every attempt has the same id, and at most one was taken: that one counts. */
const STRONGEST_FIRST: readonly ReceiptStatus[] = ['delivered', 'undelivered', 'sent', 'submitted', 'failed'];

/** A log entry also holds the text, which may be a code. */
function withoutText({
  messageId,
  sender,
  destination,
  doneAt,
  status,
  error,
  price,
}: JsonObject): JsonObject {
  return { messageId, sender, destination, doneAt, status, error, price };
}

export async function lookUpInfobipMessage(
  api: JsonQueries,
  query: LookUpQuery,
): Promise<Receipt | undefined> {
  const id = query.providerMessageId ?? query.id;
  const log = query.hasMedia ? '/mms/2/logs' : '/sms/3/logs';
  const { results } = await api.get(`${log}?messageId=${encodeURIComponent(id)}`, 'results');
  const receipts = asObjects(results)
    .filter(({ messageId }) => messageId === id)
    .map((entry) => infobipReceipt(withoutText(entry)))
    // A rejection that we retry may be an earlier attempt's, with the latest not yet logged.
    .filter(({ status, error }) => status !== 'failed' || !error || rejection(error, {}).kind === 'refused');
  return STRONGEST_FIRST.flatMap((status) => receipts.filter((receipt) => receipt.status === status))[0];
}

export function checkInfobipAccount(
  api: JsonQueries,
  otherSenders?: readonly string[],
): Promise<AccountCheck[]> {
  return checkAccount(
    {
      settings: 'INFOBIP_BASE_URL and INFOBIP_API_KEY, which needs the scope sms:logs:read',
      credentials: async () => {
        await api.get('/sms/3/logs?messageId=account-check', 'results');
        return ok('Infobip accepts the API key.');
      },
      sender: () => Promise.resolve(skipped('Infobip checks a sender when a message is sent.')),
    },
    otherSenders,
  );
}
