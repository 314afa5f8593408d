import { messageError } from '../../message-error.js';
import type {
  AccountCheck,
  Capabilities,
  InboundMessage,
  MediaHost,
  OutboundMessage,
  ProviderContext,
  Receipt,
  SendOutcome,
  SmsProvider,
  WebhookRequest,
  WebhookVerdict,
} from '../../sms-provider.js';
import { JsonProvider } from '../../transport/json-provider.js';
import { JsonQueries } from '../../transport/query.js';
import { splitUrl } from '../../transport/webhook.js';
import { isSigned } from '../sinch-guard.js';
import { AccessTokens } from './access-tokens.js';
import { checkConversationAccount } from './conversation-account.js';
import { conversationOutcome, conversationRequest } from './conversation-send.js';
import { projectPath, type ConversationSettings } from './conversation-settings.js';
import { readConversationInbound, readConversationReceipts } from './conversation-webhooks.js';
import { TokenCalls } from './token-calls.js';

export class SinchConversationProvider extends JsonProvider implements SmsProvider {
  readonly mediaHost: MediaHost;
  readonly capabilities: Capabilities = {
    // MMS is another channel, with an account of its own.
    maxMedia: 0,
    maxUnicodeLength: 2000,
    inlineReplies: false,
    lookUpsPerMinute: 0,
    lookUpWindowHours: 0,
  };

  private readonly tokens: AccessTokens;
  private readonly calls: TokenCalls;
  private readonly sendPath: string;

  constructor(
    private readonly settings: ConversationSettings,
    context: ProviderContext,
  ) {
    super(settings, context);
    this.tokens = new AccessTokens(settings, context);
    this.calls = new TokenCalls(this.http, this.tokens);
    this.mediaHost = { origin: settings.origin, domain: 'sinch.com' };
    this.sendPath = `${projectPath(settings)}/messages:send`;
  }

  async send(message: OutboundMessage): Promise<SendOutcome> {
    // An MMS that was queued under a service plan must not leave without its file.
    if (message.mediaUrls.length > 0) return { kind: 'refused', error: messageError('invalid_media') };
    const result = await this.calls.post(this.sendPath, conversationRequest(message, this.settings));
    return conversationOutcome(result, message);
  }

  /** The URL is not signed, so one that names a message could pin any signed receipt on it. */
  verifyWebhook(request: WebhookRequest): WebhookVerdict {
    const isAtAppUrl = this.appUrls().includes(splitUrl(request.url).base);
    return { genuine: isAtAppUrl && isSigned(request, this.settings.webhookSecret) };
  }

  readReceipts(request: WebhookRequest): Receipt[] {
    return readConversationReceipts(request);
  }

  readInbound(request: WebhookRequest): InboundMessage[] {
    return readConversationInbound(request);
  }

  /** By default an app stores no message, and a stored one has no dependable status. */
  canLookUp(): boolean {
    return false;
  }

  lookUp(): Promise<undefined> {
    return Promise.resolve(undefined);
  }

  checkAccount(otherSenders?: readonly string[]): Promise<AccountCheck[]> {
    const api = new JsonQueries('Sinch', this.calls);
    return checkConversationAccount(api, this.settings, this.appUrls(), otherSenders);
  }

  override async close(): Promise<void> {
    await Promise.all([super.close(), this.tokens.close()]);
  }

  private appUrls(): string[] {
    const { inbound, status } = this.webhookUrls();
    return [inbound, status];
  }
}
