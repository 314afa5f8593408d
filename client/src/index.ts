export { Textgate } from './textgate.js';
export * from './errors.js';
export { isBatchSettled, isMessageSettled, type WaitOptions } from './waiting.js';
export { verifyWebhook, type WebhookHeaders } from './webhooks.js';
export type { Page, PagePromise } from './paging.js';
export type { StreamQuery } from './event-stream.js';
export type { ClientOptions, RequestOptions } from './options.js';
export type * from './types.js';
