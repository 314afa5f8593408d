import type { AccountCheck, LookUpQuery, Receipt } from '../sms-provider.js';
import { checkAccount, ok, skipped } from '../transport/account-check.js';
import { asObjects, asText } from '../transport/json.js';
import type { JsonQueries } from '../transport/query.js';
import { withoutPlus } from '../transport/values.js';
import { batchesPath, type SinchSettings } from './sinch-settings.js';
import { sinchReceipt } from './sinch-webhooks.js';

/** Allows for a clock that runs ahead of Sinch's. */
const SEARCH_MARGIN_MS = 60 * 60 * 1000;

/** A batch shows only that Sinch took the message. With its id, the next look-up gets the report. */
async function findBatch(api: JsonQueries, path: string, query: LookUpQuery): Promise<Receipt | undefined> {
  const search = new URLSearchParams({
    client_reference: query.id,
    start_date: new Date(query.attemptedAt.getTime() - SEARCH_MARGIN_MS).toISOString(),
  });
  const { batches } = await api.get(`${path}?${search.toString()}`, 'count');
  const batch = asObjects(batches).find(({ client_reference }) => client_reference === query.id);
  const providerMessageId = asText(batch?.id);
  if (!batch || !providerMessageId) return undefined;
  // The batch also holds the text and the callback URL with its token.
  const { id, created_at, canceled } = batch;
  return {
    messageId: query.id,
    providerMessageId,
    status: 'submitted',
    from: asText(batch.from),
    raw: { id, created_at, canceled },
  };
}

export async function lookUpSinchMessage(
  api: JsonQueries,
  settings: SinchSettings,
  query: LookUpQuery,
): Promise<Receipt | undefined> {
  const { providerMessageId: batchId, to } = query;
  if (batchId === null) return findBatch(api, batchesPath(settings), query);
  const path = `${batchesPath(settings)}/${encodeURIComponent(batchId)}/delivery_report/${withoutPlus(to)}`;
  const report = await api.find(path, 'batch_id');
  return report?.batch_id === batchId ? sinchReceipt(report, query.from ?? settings.sender) : undefined;
}

export function checkSinchAccount(
  api: JsonQueries,
  settings: SinchSettings,
  otherSenders?: readonly string[],
): Promise<AccountCheck[]> {
  return checkAccount(
    {
      settings: 'SINCH_SERVICE_PLAN_ID, SINCH_API_TOKEN and SINCH_REGION',
      credentials: async () => {
        await api.get(`${batchesPath(settings)}?client_reference=account-check`, 'count');
        return ok('Sinch accepts the credentials.');
      },
      sender: () => Promise.resolve(skipped("Service plan credentials cannot list a plan's numbers.")),
    },
    otherSenders,
  );
}
