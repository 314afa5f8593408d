import type { components } from './generated/api.js';

/** Every schema of the OpenAPI document, by its name there. */
export type Schemas = components['schemas'];

export type Message = Schemas['MessageDto'];
export type MessageDetail = Schemas['MessageDetailDto'];
export type WaitingFor = Schemas['WaitingForDto'];
export type Batch = Schemas['BatchDto'];
export type DryRun = Schemas['DryRunDto'];
export type Conversation = Schemas['ConversationDto'];
export type Contact = Schemas['ContactDto'];
export type Problem = Schemas['ProblemDto'];
export type TextgateEvent = Schemas['EventDto'];

/** A form's fields, with its `file` as a `Blob` or `File`. */
export type Upload<Form> = Omit<Form, 'file'> & { file: Blob };

export type RetryParams = Omit<Schemas['BatchRetryDto'], 'dryRun'>;
export type BatchParams =
  Omit<Schemas['BatchCreateDto'], 'dryRun'> | Upload<Omit<Schemas['BatchUploadDto'], 'dryRun'>>;
