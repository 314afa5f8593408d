import { hash } from 'node:crypto';
import type {
  CallToolResult,
  InputRequiredResult,
  McpServer,
  ToolAnnotations,
} from '@modelcontextprotocol/server';
import { z } from 'zod';
import { TextgateError, type RequestOptions, type Schemas, type Textgate } from '#client';
import { Problem } from '../errors/problem.js';
import { confirm, Question } from './confirmation.js';
import type { Folder } from './folder.js';
import { Refusal } from './refusal.js';
import { escaped } from './untrusted.js';

/** The client, key and settings that one caller's tools use. */
export interface ToolContext {
  textgate: Textgate;
  /** Signs preview tokens, so that they work after a restart and in any process. A model never sees the key. */
  apiKey: string;
  key: Schemas['CurrentKeyDto'];
  maxRecipients: number;
  /** Only on stdio, and only if one was configured. */
  folder?: Folder;
}

export interface Call extends ToolContext {
  signal: AbortSignal;
  /** Returns once the person has agreed, or at once where the client cannot ask. */
  confirm: (lines: string[]) => void;
  /** `done` must increase with each call. */
  progress: (done: number, total: number, message: string) => void;
}

export interface Tool<Shape extends z.ZodRawShape = z.ZodRawShape> {
  name: string;
  description: string;
  needs: ('send' | 'read')[];
  annotations: ToolAnnotations;
  input: Shape;
  /** A result with `ok: false` is marked as an error, and still given whole. */
  run(input: z.infer<z.ZodObject<Shape>>, call: Call): Promise<object>;
}

/** The deepest input is a recipient's variables. */
const MAX_INPUT_DEPTH = 3;

export const READS: ToolAnnotations = { readOnlyHint: true, openWorldHint: false };
/** Destructive, as a text cannot be taken back. */
export const SENDS: ToolAnnotations = { destructiveHint: true, idempotentHint: true, openWorldHint: true };

/** Infers the type of `run`'s input. */
export function tool<Shape extends z.ZodRawShape>(definition: Tool<Shape>): Tool {
  return definition;
}

export function register(server: McpServer, definition: Tool, toolContext: ToolContext): void {
  const { name, description, annotations, input } = definition;
  // Strict, as a misspelt `sendAt` would otherwise send at once.
  const config = {
    description,
    annotations,
    inputSchema: z.preprocess((given) => withoutNulls(given), z.strictObject(input)),
  };
  server.registerTool(name, config, async (given, context): Promise<CallToolResult | InputRequiredResult> => {
    const { signal, notify, _meta: { progressToken } = {} } = context.mcpReq;
    const callWith = (key: ToolContext['key']): Call => ({
      ...toolContext,
      key,
      signal,
      confirm: (lines) =>
        confirm(server, context, [
          ...lines,
          key.sandbox
            ? 'This is the sandbox: no real text is sent.'
            : 'Real texts cost money, and cannot be taken back.',
        ]),
      progress: (progress, total, message) => {
        if (progressToken === undefined) return;
        notify({
          method: 'notifications/progress',
          params: { progressToken, progress, total, message },
        }).catch(() => {});
      },
    });
    try {
      // A sandbox can go live while this server runs, and nobody may then be told that a text is not real.
      const { key, textgate } = toolContext;
      const current = key.sandbox ? await textgate.apiKeys.current({ signal }) : key;
      return resultOf(await definition.run(given, callWith(current)));
    } catch (error) {
      return error instanceof Question ? error.result : resultOf({ ok: false, error: failureOf(error) });
    }
  });
}

/** Assistants send `null` for the fields that they do not use. As in the API, it counts as left out. */
function withoutNulls(value: unknown, depth = 0): unknown {
  if (typeof value !== 'object' || value === null || depth > MAX_INPUT_DEPTH) return value;
  const inner = (member: unknown): unknown => withoutNulls(member, depth + 1);
  if (Array.isArray(value)) return value.map(inner);
  return Object.fromEntries(
    Object.entries(value).flatMap(([name, member]) => (member === null ? [] : [[name, inner(member)]])),
  );
}

export interface Failure {
  code: string;
  message: string;
  inDoubt?: true;
  /** The file's columns, sheets or encodings, when the caller must choose one. */
  choices?: object;
}

/** Describes an expected error in words that a model can act on. Any other error is our bug, and is rethrown. */
export function failureOf(error: unknown): Failure {
  if (error instanceof Refusal || error instanceof Problem)
    return { code: error.code, message: error.message };
  if (!(error instanceof TextgateError)) throw error;
  const { code, message, inDoubt, problem } = error;
  if (inDoubt) {
    const advice =
      'It may have been taken all the same. Repeat the very same call, which sends nothing twice.';
    return { code, message: `${message} ${advice}`, inDoubt };
  }
  if (code === 'idempotency_key_reused') {
    return {
      code,
      message: 'This key or token has sent something already, with other details. Nothing more was sent.',
    };
  }
  const { columns, sheets, encodings } = problem;
  return { code, message, choices: (columns ?? sheets ?? encodings) && { columns, sheets, encodings } };
}

/** Sends with an idempotency key made from `parts`, and tells whether an earlier call had already sent it. */
export async function sendOnce<Sent>(
  parts: (string | number)[],
  { signal }: Call,
  send: (options: RequestOptions) => Promise<Sent>,
): Promise<{ sent: Sent; repeated: boolean }> {
  let repeated = false;
  const sent = await send({
    idempotencyKey: `mcp-${hash('sha256', JSON.stringify(parts), 'base64url')}`,
    signal,
    onResponse: ({ headers }) => (repeated = headers.has('idempotent-replayed')),
  });
  return { sent, repeated };
}

export function assertWithinCap(recipients: number, { maxRecipients }: ToolContext): void {
  if (recipients <= maxRecipients) return;
  throw new Refusal(
    'too_many_recipients',
    `This is for ${recipients} recipients, and MCP_MAX_RECIPIENTS allows ${maxRecipients} in one call. Do not split it up: tell the user, who can raise that or use the dashboard.`,
  );
}

/** Every string is escaped here, so that no tool can forget to. Nulls are left out to save the model's context. */
function resultOf(value: object): CallToolResult {
  const text = JSON.stringify(value, (_, member: unknown) =>
    typeof member === 'string' ? escaped(member) : (member ?? undefined),
  );
  const structuredContent = JSON.parse(text) as Record<string, unknown>;
  return {
    content: [{ type: 'text', text }],
    structuredContent,
    ...(structuredContent.ok === false && { isError: true }),
  };
}

export const id = z.guid();
export const optionalText = (description: string): z.ZodOptional<z.ZodString> =>
  z.string().min(1).max(400).optional().describe(description);

export const PAGE = {
  limit: z.int().min(1).max(50).default(10),
  cursor: optionalText('The nextCursor of the page before.'),
};

export const SEND_OPTIONS = {
  sendAt: optionalText('ISO 8601 with an offset, or a local time with timeZone. Left out sends now.'),
  expiresAt: optionalText('Do not send after this time.'),
  timeZone: optionalText('An IANA name, such as Europe/Paris.'),
  from: optionalText('One from list_senders. Leave it out for the default.'),
  category: z.enum(['transactional', 'marketing']).optional().describe('Marketing waits out quiet hours.'),
  shortenLinks: z.boolean().optional().describe('Replaces each link with a short one that counts clicks.'),
};

export const PARALLEL_FILES = z
  .int()
  .min(1)
  .max(4)
  .default(2)
  .describe('How many files are worked on at once.');
