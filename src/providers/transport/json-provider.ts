import type { InboundMessage, ProviderContext, WebhookAnswer } from '../sms-provider.js';
import { CallbackUrls } from './callback-urls.js';
import { tollFreeNetworkAnswers } from './keywords.js';
import { ProviderHttp } from './provider-http.js';
import { tokenQuery } from './url-token.js';

const JSON_ANSWER: WebhookAnswer = { contentType: 'application/json', body: '{}' };

interface JsonAccount {
  origin: string;
  sender: string;
  /** Unset when the signature alone guards the webhooks. */
  webhookToken?: string;
}

/** The common part of adapters whose vendor speaks JSON, takes no inline reply and answers no keyword itself. */
export abstract class JsonProvider {
  readonly sender: string;
  protected readonly http: ProviderHttp;
  protected readonly urls: CallbackUrls;

  /** Without `authorization`, each call must bring its own. */
  constructor(
    { origin, sender, webhookToken }: JsonAccount,
    context: ProviderContext,
    authorization?: string,
  ) {
    this.sender = sender;
    const headers = authorization ? { authorization, contentType: 'application/json' } : undefined;
    this.http = new ProviderHttp(origin, headers, context);
    this.urls = new CallbackUrls(context, webhookToken && tokenQuery(webhookToken));
  }

  answerWebhook(): Promise<WebhookAnswer> {
    return Promise.resolve(JSON_ANSWER);
  }

  answersKeyword(message: InboundMessage): boolean {
    return tollFreeNetworkAnswers(message);
  }

  webhookUrls(): { inbound: string; status: string } {
    return this.urls.forConsole();
  }

  close(): Promise<void> {
    return this.http.close();
  }
}
