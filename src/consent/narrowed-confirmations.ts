import type { SqlRunner } from '../database/sql.js';
import { statement } from '../database/statement.js';
import type { Language } from './keywords/keyword-lists.js';

interface Wording {
  /** `%` stands for the app's name. */
  app: string;
  marketing: string;
  ending: string;
}

/** These replace OPT_OUT_TEXT, which promises that no text at all will follow. */
const WORDINGS: Record<Language, Wording> = {
  en: {
    app: 'You will get no more texts from %.',
    marketing: 'You will get no more offers from us, and no more texts from this number.',
    ending: 'Reply STOP ALL to stop all our texts, or START to undo this.',
  },
  fr: {
    app: 'Vous ne recevrez plus de textos de %.',
    marketing: 'Vous ne recevrez plus nos offres, ni de textos de ce numéro.',
    ending: 'Répondez STOP ALL pour ne plus rien recevoir, ou START pour vous réabonner.',
  },
  es: {
    app: 'No le enviaremos nuevos mensajes de %.',
    marketing: 'No le enviaremos nuevas ofertas, ni mensajes desde este remitente.',
    ending: 'Responda STOP ALL para no recibir nada, o START para volver.',
  },
  pt: {
    app: 'Deixaremos de lhe enviar mensagens de %.',
    marketing: 'Deixaremos de lhe enviar ofertas e mensagens deste remetente.',
    ending: 'Responda STOP ALL para parar tudo, ou START para voltar a receber.',
  },
  de: {
    app: 'Sie erhalten keine SMS mehr von %.',
    marketing: 'Sie erhalten keine Werbung mehr von uns und keine SMS von dieser Nummer.',
    ending: 'Mit STOP ALL beenden Sie alle SMS, mit START melden Sie sich wieder an.',
  },
  it: {
    app: 'Non riceverai più SMS da %.',
    marketing: 'Non riceverai più le nostre offerte, né SMS da questo numero.',
    ending: 'Rispondi STOP ALL per fermare tutto, o START per iscriverti di nuovo.',
  },
  nl: {
    app: 'U krijgt geen berichten meer van %.',
    marketing: 'U krijgt geen aanbiedingen meer van ons en geen berichten van dit nummer.',
    ending: 'Antwoord STOP ALL om alles te stoppen, of START om u weer aan te melden.',
  },
};

const SCOPE_AT = statement<
  { phone: string; number: string },
  { reaches: 'app' | 'marketing'; app: string | null }
>(`
  SELECT scope ->> 'reaches' AS reaches, (SELECT name FROM apps WHERE id = (scope ->> 'appId')::uuid) AS app
  FROM opt_outs, jsonb_array_elements(scopes) WITH ORDINALITY AS s(scope, place)
  WHERE phone = $phone AND scope ->> 'number' = lower($number) ORDER BY place DESC LIMIT 1`);

/** The confirmation of a STOP to one of our numbers, if that STOP blocks less than everything. */
export async function narrowedConfirmation(
  sql: SqlRunner,
  { phone, number, language }: { phone: string; number: string; language: Language },
): Promise<string | undefined> {
  const [scope] = await sql.run(SCOPE_AT, { phone, number });
  const wording = WORDINGS[language];
  return scope && `${wording[scope.reaches].replace('%', () => scope.app ?? number)} ${wording.ending}`;
}
