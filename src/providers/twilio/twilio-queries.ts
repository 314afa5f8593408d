import type { AccountCheck, Receipt } from '../sms-provider.js';
import { checkAccount, failed, ok, skipped } from '../transport/account-check.js';
import { asObject, asObjects } from '../transport/json.js';
import type { JsonQueries } from '../transport/query.js';
import { readPrice } from '../transport/values.js';
import { optionalAddress } from '../transport/webhook.js';
import { accountPath, type TwilioSettings } from './twilio-settings.js';
import { twilioStatus } from './twilio-webhooks.js';

export async function lookUpTwilioMessage(
  api: JsonQueries,
  settings: TwilioSettings,
  sid: string,
): Promise<Receipt | undefined> {
  const record = await api.find(`${accountPath(settings)}/Messages/${encodeURIComponent(sid)}.json`, 'sid');
  if (record?.sid !== sid) return undefined;
  const { status, error_code, from, to, price, price_unit, num_segments } = record;
  return {
    providerMessageId: sid,
    ...twilioStatus(status, error_code),
    price: readPrice(price, price_unit),
    from: optionalAddress(from),
    // The record also holds the text, which may be a code.
    raw: { sid, status, error_code, from, to, price, price_unit, num_segments },
  };
}

export function checkTwilioAccount(
  api: JsonQueries,
  settings: TwilioSettings,
  otherSenders?: readonly string[],
): Promise<AccountCheck[]> {
  return checkAccount(
    {
      settings: 'TWILIO_ACCOUNT_SID, TWILIO_AUTH_TOKEN and TWILIO_BASE_URL',
      credentials: async () => {
        const { status, type } = await api.get(`${accountPath(settings)}.json`, 'sid');
        if (status !== 'active')
          return failed('Twilio accepts the credentials, but the account is not active.');
        const trial = type === 'Trial' ? ' A trial account can text verified numbers only.' : '';
        return ok(`Twilio accepts the credentials.${trial}`);
      },
      sender: async (sender = settings.sender) => {
        if (sender === undefined) return skipped('The Messaging Service picks the sender.');
        if (!sender.startsWith('+')) return skipped('Only a phone number can be checked.');
        const path = `${accountPath(settings)}/IncomingPhoneNumbers.json?PhoneNumber=${encodeURIComponent(sender)}`;
        const numbers = asObjects((await api.get(path, 'incoming_phone_numbers')).incoming_phone_numbers);
        const number = numbers.find(({ phone_number }) => phone_number === sender);
        if (!number) return failed(`${sender} is not a number of this Twilio account.`);
        return asObject(number.capabilities)?.sms === false
          ? failed(`${sender} cannot send SMS.`)
          : ok(`${sender} belongs to the account.`);
      },
    },
    otherSenders,
  );
}
