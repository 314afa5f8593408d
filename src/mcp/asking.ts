import { z } from 'zod';
import { PermissionError, type Question } from '#client';
import { optionalText, type Call } from './tool.js';

export const QUESTION = z
  .strictObject({
    options: z
      .array(
        z.strictObject({
          name: z.string(),
          keywords: z.array(z.string()).min(1),
          reply: z.string().optional().describe('Texted to whoever gives this answer.'),
        }),
      )
      .min(1),
    closesAt: optionalText('Takes no answers after this time.'),
  })
  .optional()
  .describe(
    'Records answers, such as confirmed (YES, Y, 1) and declined (NO, N, 2). The text must say what to reply.',
  );

/** The question that a batch would ask: its own, or else its template's. */
export async function askingOf(
  { question, templateId }: { question?: Question; templateId?: string },
  { textgate, signal }: Call,
): Promise<{ question?: Question; isTemplateHidden?: true }> {
  if (question || !templateId) return { question };
  try {
    return { question: (await textgate.templates.retrieve(templateId, { signal })).question ?? undefined };
  } catch (error) {
    if (error instanceof PermissionError) return { isTemplateHidden: true };
    throw error;
  }
}

/** An option's reply is a text too, so the person must see it before they agree. */
export function questionLines(question: Question | null | undefined): string[] {
  if (!question) return [];
  return [
    ...question.options.map(
      ({ name, keywords, reply }) =>
        `A reply of ${keywords.join(' or ')} counts as ${name}${reply ? `, and is answered with: ${reply}` : '.'}`,
    ),
    ...(question.closesAt ? [`Answers count until ${question.closesAt}.`] : []),
  ];
}
