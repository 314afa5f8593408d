import { Injectable } from '@nestjs/common';
import type { OwnedPageQuery } from '../apps/origin.js';
import { Settings } from '../config/settings.js';
import { invalidField, notFound, valueOf } from '../errors/problem.js';
import type { Prisma, Template } from '../generated/prisma/client.js';
import type { Precondition } from '../http/etags.js';
import type { Variables } from '../http/fields.js';
import { pageArgs, toPage } from '../http/paging.js';
import { jsonColumn } from '../prisma/json-column.js';
import { lockRow } from '../prisma/lock-row.js';
import { PrismaService } from '../prisma/prisma.service.js';
import type { QuestionDto } from '../questions/question.dto.js';
import { checkQuestion, replyOrFault, storedQuestion, withReplies } from '../questions/question.js';
import { measureText } from '../sms/segments.js';
import { isBlank, parseTemplate, variableKey } from '../sms/template.js';
import type {
  TemplateCategory,
  TemplateChoiceDto,
  TemplateCreateDto,
  TemplateDto,
  TemplatePage,
  TemplateUpdateDto,
} from './template.dto.js';
import { contentTemplate } from './content-template.js';
import { textWarnings } from './text-warnings.js';

export interface Content {
  templateId?: string;
  text?: string;
  category?: TemplateCategory;
  question?: QuestionDto | null;
}

/** Identifies the contact whose name and attributes may fill a message's variables. */
interface ContactKey {
  phone: string;
  appId: string | null;
}

@Injectable()
export class Templates {
  constructor(
    private readonly prisma: PrismaService,
    private readonly settings: Settings,
  ) {}

  async create(dto: TemplateCreateDto, id: string): Promise<TemplateDto> {
    return viewOf(await this.prisma.template.create({ data: { id, ...dto, question: this.check(dto) } }));
  }

  async list(query: OwnedPageQuery): Promise<TemplatePage> {
    const rows = await this.prisma.template.findMany(pageArgs(query, { appId: query.appId }));
    return toPage(query, rows, viewOf);
  }

  async get(id: string): Promise<TemplateDto> {
    const row = await this.prisma.template.findUnique({ where: { id } });
    if (!row) throw notFound('template');
    return viewOf(row);
  }

  async update(id: string, dto: TemplateUpdateDto, ifMatch?: Precondition): Promise<TemplateDto> {
    if (Object.values(dto).every((value) => value === undefined))
      throw invalidField('body', 'must have name, text, category or question');
    const data = { ...dto, question: this.check(dto) };
    return this.prisma.$transaction(async (tx) => {
      await lockRow(tx, 'templates', id);
      const stored = await tx.template.findUnique({ where: { id } });
      if (!stored) throw notFound('template');
      ifMatch?.(stored);
      return viewOf(await tx.template.update({ where: { id }, data }));
    });
  }

  async delete(id: string): Promise<void> {
    if ((await this.prisma.template.deleteMany({ where: { id } })).count === 0) throw notFound('template');
  }

  /** A request with its template's text in place of the id, variables still unfilled. */
  async applyTo<Dto extends Content>(dto: Dto): Promise<Dto> {
    if (dto.templateId === undefined) return dto;
    if (dto.text !== undefined) throw invalidField('templateId', 'cannot be given together with text');
    const { text, category, question } = await this.get(dto.templateId);
    return {
      ...dto,
      text,
      category: dto.category ?? category ?? undefined,
      question: dto.question === undefined ? (question ?? undefined) : dto.question,
    };
  }

  /** Like `applyTo`, but for a single message, so the variables are filled. `contact` is called only for a template or a question. */
  async fill<Dto extends Content & TemplateChoiceDto>(
    dto: Dto,
    contact?: () => ContactKey | undefined,
  ): Promise<Dto> {
    if (dto.templateId === undefined && !dto.question) {
      if (dto.variables) throw invalidField('variables', 'needs a templateId or a question');
      return dto;
    }
    const applied = await this.applyTo(dto);
    const where = contact?.();
    const known = where && (await this.prisma.contact.findFirst({ where }));
    const own: Variables = known
      ? { ...(known.attributes as Variables), phone: known.phone, name: known.name }
      : {};
    const given = [own, dto.variables ?? {}].flatMap((values) => Object.entries(values));
    const values = new Map(given.map(([name, value]) => [variableKey(name), String(value ?? '')]));
    const variable = (key: string): string | undefined => values.get(key);
    // A caller's own text is literal, unless the request has variables for it.
    const text =
      applied.text !== undefined && (dto.templateId ?? dto.variables)
        ? valueOf('variables', valueOf('text', parseTemplate(applied.text)).render(variable))
        : applied.text;
    const question =
      applied.question &&
      withReplies(applied.question, (reply, name) => replyOrFault(name, reply.render(variable)));
    // A spread that gains members is slow on Node 20.
    return Object.assign({}, applied, { text, question });
  }

  /** Throws a 400 for a bad text or question, and returns the question to store. */
  private check({ text, question }: TemplateUpdateDto): Prisma.TemplateCreateInput['question'] {
    if (text !== undefined && isBlank(text)) throw invalidField('text', 'must not be empty');
    contentTemplate(text ?? '', question);
    return jsonColumn(question && checkQuestion(question, this.settings.replies.optOutKeywords));
  }
}

function viewOf({ id, appId, name, text, category, createdAt, updatedAt, ...row }: Template): TemplateDto {
  const question = storedQuestion(row.question);
  const template = contentTemplate(text, question);
  return {
    id,
    appId,
    name,
    text,
    category: category as TemplateCategory | null,
    question,
    variables: template.variables.map((variable) => variable.name),
    segments: measureText(
      template.preview(
        () => undefined,
        () => '',
      ),
    ).segments,
    warnings: textWarnings(text),
    createdAt: createdAt.toISOString(),
    updatedAt: updatedAt.toISOString(),
  };
}
