import type { QuestionDto } from '../../questions/question.dto.js';
import { replyTemplates } from '../../questions/question.js';
import { filler } from '../../sms/template.js';
import type { Warning } from '../../spreadsheets/index.js';
import { RowCounts } from '../../spreadsheets/number-tally.js';
import type { SourceRow } from './source.js';

/** Fills a question's replies for each row, and warns of the rows that lack a value for one. */
export class RowReplies {
  private readonly fills: ReturnType<typeof filler>[];
  private readonly rows = new RowCounts<'lacking'>();

  constructor(question: QuestionDto | undefined, columns: readonly string[]) {
    const templates = [...replyTemplates(question).values()].filter(({ variables }) => variables.length > 0);
    this.fills = templates.map((template) => filler(template, columns));
  }

  /** The replies that differ from row to row, joined. */
  add({ row, cells }: SourceRow): string {
    const replies = this.fills.map((fill) => fill(cells));
    if (replies.some(({ ok }) => !ok)) this.rows.add('lacking', row);
    return replies.map((reply) => (reply.ok ? reply.value : '')).join('\0');
  }

  warnings(): Warning[] {
    const what =
      'no value for a variable of a reply. The answer is recorded, but that reply is not sent. Give a fallback as in {{name|there}}.';
    return [this.rows.warning('lacking', 'reply_without_value', what) ?? []].flat();
  }
}
