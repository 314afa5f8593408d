import { Injectable } from '@nestjs/common';
import { Settings } from '../config/settings.js';
import { readIntent } from '../consent/keywords/keywords.js';
import { conflict, invalidField } from '../errors/problem.js';
import type { List, Prisma } from '../generated/prisma/client.js';
import { jsonColumn } from '../prisma/json-column.js';
import { ProviderRegistry } from '../providers/provider-registry.js';
import type { QuestionDto } from '../questions/question.dto.js';
import { keyOf, readReply } from '../questions/reading.js';
import { isSenderName, parseSender } from '../sms/phone/addresses.js';
import type { ListSignUpDto } from './sign-up.dto.js';

/** What a sign-up's prompt asks. As a question, its YES cannot be mistaken for the answer to a reminder. */
export const CONFIRMATION: QuestionDto = {
  options: [
    { name: 'confirmed', keywords: ['YES', 'Y', 'OUI', 'SI', 'SIM', 'JA'] },
    { name: 'declined', keywords: ['NO', 'N', 'NON', 'NAO', 'NEIN', 'NEE'] },
  ],
};

type Columns = Pick<Prisma.ListCreateInput, 'signUp' | 'signUpKeys'>;

@Injectable()
export class SignUpRules {
  constructor(
    private readonly registry: ProviderRegistry,
    private readonly settings: Settings,
  ) {}

  /** The columns to store. Call it under the owner's lock. Throws a 400, or a 409 for a keyword that is in use. */
  async check(
    tx: Prisma.TransactionClient,
    { id, appId }: Pick<List, 'id' | 'appId'>,
    given: ListSignUpDto | null | undefined,
  ): Promise<Columns> {
    if (!given) return given === null ? { signUp: jsonColumn(null), signUpKeys: [] } : {};
    if (/{{.*}}/.test(given.prompt + given.welcome))
      throw fault('has a variable, but its texts are sent exactly as they are written');
    const extraKeywords = this.settings.replies.optOutKeywords;
    const taken = given.keywords.find(
      (keyword) =>
        readIntent(keyword, { extraKeywords }).kind !== 'none' || readReply(keyword, CONFIRMATION).option,
    );
    if (taken)
      throw fault(
        `has the keyword "${taken}", which already opts out, opts in, asks for help or answers; choose another`,
      );
    const sender = given.sender === undefined ? undefined : this.senderOf(given.sender, appId);
    const signUpKeys = given.keywords.map(keyOf);

    const others = await tx.list.findMany({
      where: { appId, id: { not: id }, signUpKeys: { hasSome: signUpKeys } },
    });
    const rival = others.find(({ signUp }) => !sender || (signUpOf({ signUp })?.sender ?? sender) === sender);
    if (rival) {
      const detail = `The list "${rival.name}" has one of these keywords. Choose another, or give each list its own sender.`;
      throw conflict('keyword_taken', detail);
    }
    return { signUp: jsonColumn({ ...given, sender }), signUpKeys };
  }

  private senderOf(written: string, appId: string | null): string {
    const sender = parseSender(written, this.settings.defaultCountry);
    if (!sender.ok) throw fault(`has a sender that ${sender.reason}`);
    if (isSenderName(sender.value)) throw fault('has a sender that is a name, to which nobody can reply');
    if ((this.registry.senders.ownerOf(sender.value) ?? appId) !== appId)
      throw fault('has a sender that belongs to another app than the list');
    return sender.value;
  }
}

export function signUpOf({ signUp }: Pick<List, 'signUp'>): ListSignUpDto | null {
  return signUp as ListSignUpDto | null;
}

function fault(reason: string): Error {
  return invalidField('signUp', reason);
}
