import type { AccountCheck, InlineReply, Receipt } from '../sms-provider.js';
import { checkAccount, failed, ok, ProviderQueryError, skipped } from '../transport/account-check.js';
import { asObject, asText, type JsonObject } from '../transport/json.js';
import { readPrice, withoutPlus } from '../transport/values.js';
import { xmlCharacters } from '../transport/xml.js';
import { accountPath, type PlivoSettings } from './plivo-settings.js';
import { PLIVO_CURRENCY, plivoStatus } from './plivo-webhooks.js';

interface SdkClient {
  accounts: { get(): Promise<unknown> };
  messages: { get(uuid: string): Promise<unknown> };
  numbers: { get(number: string): Promise<unknown> };
}

/** The part of the SDK that we use. Its own typings differ from what it does. */
interface Sdk {
  Client: new (authId: string, authToken: string, options: { url: string; timeout: number }) => SdkClient;
  Response(): { addMessage(text: string, attributes: Record<string, string>): unknown; toXML(): string };
}

/** Loading takes about half a second, which a start should not pay. */
async function loadSdk(): Promise<Sdk> {
  return (await import('plivo')) as unknown as Sdk;
}

export async function plivoReplyXml(reply: InlineReply, callbackUrl: string): Promise<string> {
  const response = (await loadSdk()).Response();
  // The SDK escapes markup, but passes control characters on and throws on half a surrogate pair.
  response.addMessage(xmlCharacters(reply.text), {
    src: xmlCharacters(reply.from),
    dst: xmlCharacters(reply.to),
    type: 'sms',
    callbackUrl,
    callbackMethod: 'POST',
  });
  return response.toXML();
}

/** The SDK rejects with a stack trace as a string, or with an error that may hold the request. */
function failureReason(failure: unknown): number | string {
  const status = asObject(failure)?.status;
  if (typeof status === 'number') return status;
  const text = String(failure);
  const statusInText = /status code (\d{3})/.exec(text)?.[1];
  if (statusInText) return Number(statusInText);
  return /\bE[A-Z_]{4,20}\b|timeout/.exec(text)?.[0] ?? 'no answer';
}

/** Account and message look-ups, through the official SDK. */
export class PlivoQueries {
  private client: SdkClient | undefined;

  constructor(
    private readonly settings: PlivoSettings,
    private readonly timeoutMs: number,
  ) {}

  async message(uuid: string): Promise<Receipt | undefined> {
    const record = await this.find((client) => client.messages.get(encodeURIComponent(uuid)));
    if (!record) return undefined;
    const { messageUuid, messageState, errorCode, fromNumber, toNumber, totalAmount, units } = record;
    if (messageUuid !== uuid || typeof messageState !== 'string') {
      throw new ProviderQueryError('Plivo', 'its answer could not be read');
    }
    return {
      providerMessageId: uuid,
      ...plivoStatus(messageState, errorCode),
      price: readPrice(totalAmount, PLIVO_CURRENCY),
      from: asText(fromNumber),
      raw: { messageUuid, messageState, errorCode, fromNumber, toNumber, totalAmount, units },
    };
  }

  checkAccount(ownSender: string | null, otherSenders?: readonly string[]): Promise<AccountCheck[]> {
    return checkAccount(
      {
        settings: 'PLIVO_AUTH_ID, PLIVO_AUTH_TOKEN and PLIVO_BASE_URL',
        credentials: async () => {
          const account = await this.find((client) => client.accounts.get());
          if (!account) throw new ProviderQueryError('Plivo', 404);
          if (!account.apiId) throw new ProviderQueryError('Plivo', 'its answer could not be read');
          const credit = asText(account.cashCredits);
          return ok(`Plivo accepts the credentials.${credit ? ` Credit: ${credit} ${PLIVO_CURRENCY}.` : ''}`);
        },
        sender: async (other) => {
          const sender = other ?? ownSender;
          if (sender === null) return skipped('The Powerpack picks the sender.');
          if (!sender.startsWith('+')) return skipped('Only a phone number can be checked.');
          const number = await this.find((client) => client.numbers.get(withoutPlus(sender)));
          if (!number) return failed(`${sender} is not a number of this Plivo account.`);
          return number.smsEnabled === false
            ? failed(`${sender} cannot send SMS.`)
            : ok(`${sender} belongs to the account.`);
        },
      },
      otherSenders,
    );
  }

  /** Undefined for a 404. */
  private async find(query: (client: SdkClient) => Promise<unknown>): Promise<JsonObject | undefined> {
    const { origin, authId, authToken } = this.settings;
    const { Client } = await loadSdk();
    this.client ??= new Client(authId, authToken, {
      url: origin + accountPath(this.settings),
      timeout: this.timeoutMs,
    });
    try {
      return asObject(await query(this.client)) ?? {};
    } catch (failure) {
      const reason = failureReason(failure);
      if (reason === 404) return undefined;
      throw new ProviderQueryError('Plivo', reason);
    }
  }
}
