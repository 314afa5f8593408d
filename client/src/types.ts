import type { components, paths } from './generated/api.js';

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

export type Question = NonNullable<Schemas['MessageCreateDto']['question']>;
export type QuestionOption = Question['options'][number];
export type Answer = NonNullable<Message['answer']>;
/** How a run of a series differs from what was planned before. */
export type BatchChanges = NonNullable<Batch['changes']>;

type ListAnswers = paths['/api/v1/batches/{id}/answers']['get'];
export type AnswerQuery = NonNullable<ListAnswers['parameters']['query']>;
export type AnswerPage = ListAnswers['responses'][200]['content']['application/json'];
export type AnswerRow = AnswerPage['data'][number];

/** A form's fields, with its `file` as a `Blob` or `File`. */
export type Upload<Form> = Omit<Form, 'file'> & { file: Blob };

export type RetryParams = Omit<Schemas['BatchRetryDto'], 'dryRun'>;
export type BatchParams =
  Omit<Schemas['BatchCreateDto'], 'dryRun'> | Upload<Omit<Schemas['BatchUploadDto'], 'dryRun'>>;
