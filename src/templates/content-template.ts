import { valueOf } from '../errors/problem.js';
import type { QuestionDto } from '../questions/question.dto.js';
import { replyTemplates } from '../questions/question.js';
import { mergeVariables, parseTemplate, type Template } from '../sms/template.js';

/** A text's template, whose `variables` also hold those of the question's replies. Throws a 400 that names the field. */
export function contentTemplate(text: string, question: QuestionDto | null | undefined): Template {
  const template = valueOf('text', parseTemplate(text));
  const all = [template, ...replyTemplates(question).values()];
  return { ...template, variables: mergeVariables(all.flatMap(({ variables }) => variables)) };
}
