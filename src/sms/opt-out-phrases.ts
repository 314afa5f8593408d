// Plain-language opt-outs. The patterns run on one clause of lower-case words without accents or
// apostrophes, separated by single spaces. Every repetition is bounded, which keeps matching linear.

export type Language = 'en' | 'fr';

export interface Phrasebook {
  language: Language;
  /** Asks for texts to end, unless the words around it say otherwise. */
  request: RegExp;
  /** Just before a request or a hint, reverses it: "don't stop texting me". */
  negation: RegExp;
  /** Before a request, makes it a question, a condition or a story about someone else. */
  hedge: RegExp;
  /** After a request, narrows it: "stop texting me at night". */
  limit: RegExp;
  /** May be a request; a person should look. */
  hint: RegExp;
  /** After a keyword, begins another sentence although no punctuation says so: "STOP who is this". */
  newSentence: RegExp;
  /** Tells us to stop something, which may be the texts or an order. Weaker than a hint. */
  command: RegExp;
}

const oneOf = (...choices: string[]): string => `(?:${choices.join('|')})`;
const upTo = (count: number, words: string): string => `(?:(?:${words}) ){0,${count}}`;
const phrases = (...choices: string[]): RegExp => new RegExp(`\\b${oneOf(...choices)}\\b`, 'g');

const POLITE = '(?:please|pls|plz|now|thanks|thank you|again|anymore|any more|ever|immediately|asap)';
const END = `(?=(?: ${POLITE}){0,3}$)`;
const TEXTS = `${oneOf(
  'texts?|txts?|messages|msgs?|sms|spam|alerts|notifications|reminders|promotions|promos|offers|ads|marketing|updates|communications?',
  // "Cancel my message" and "my contact" are slips for a massage and a contract.
  `(?<!my )(?:message|contact(?:${END}|(?= (?:with|from) (?:me|us|you|this)\\b)))`,
)}(?! (?:appointment|appt|meeting|class|order|books?|plan)\\b)`;
const TEXTING =
  '(?:texting|txting|messaging|msging|contacting|spamming|bothering|harassing|bugging|pestering)';
const TO_TEXT = '(?:text|txt|message|msg|sms|contact|spam|bother(?= (?:me|us|this)\\b))';
const THESE = upTo(
  4,
  'all|any|of|the|these|those|this|your|ur|my|more|further|future|such|with|stupid|damn|fucking|annoying|promotional|text',
);
const ME =
  '(?:me|us|(?:my|this|our) (?:phone |cell |mobile )?(?:number|phone|cell|name|info|information|details))';
const LIST = `${upTo(4, 'of|all|the|this|that|these|your|ur|text|texting|sms|mailing|contact|marketing|distribution|call|calling')}(?:lists?|database|system|records|contacts|${TEXTS})`;
const DONT = '(?:do not|dont|never|no longer)';
/** With a subject it tells how things are: "you guys never text me". */
const ORDER_NOT_TO = `(?<!\\b(?:i|we) |^(?:you|u|yall)(?: \\w{1,12})? |^(?:the|my|your) \\w{1,12} )${DONT}`;
const WANT = '(?:want|wanna|wish|need)';
const NO_MORE = `no (?:more|further) ${THESE}(?:${TEXTS}|${TEXTING})(?! yet\\b| (?:on|from|for|since|regarding) (?!(?:you|u|your|this|me)\\b))`;
const OPENING = `^${upTo(3, 'please|pls|plz|ok|okay|just|hi|hello|hey|no|thanks|thank you')}`;
/** Not "stop by", "stop sign" or "stop worrying". */
const STOP = `stop(?! (?:by|in|over|at(?! once)|off|a?round|here|there|signs?|lights?|(?!everything)\\w+ing)\\b)`;

const ENGLISH: Phrasebook = {
  language: 'en',
  request: phrases(
    `(?:stop|quit|cease) ${upTo(2, 'fucking|freaking|with|the|all|calling|emailing|and|or')}${TEXTING}(?: ${ME}|${END})`,
    `(?:stop|quit|cease) sending (?:${ME} )?(?:${THESE}(?:${TEXTS}|stuff|crap|shit|junk)|(?:these|this|them|those|anything)${END}|to ${ME})`,
    `(?:stop|quit|cease) (?:sending|writing to) (?:me|us)${END}`,
    `(?<!\\b(?:bus|the) )(?:stop|end(?! of)|cancel|cease|discontinue|turn off) ${THESE}${TEXTS}`,
    `(?<!\\b(?:get|getting|send|sending)(?: me)? )enough ${THESE}${TEXTS}`,
    `${OPENING}stop (?:all )?(?:of )?(?:these|those)${END}`,
    `(?:wrong (?:number|person)|not interested) ${upTo(2, 'so|please|pls|plz|just')}stop${END}`,
    `(?:stop|quit) (?:receiving|getting) ${THESE}${TEXTS}`,
    `${ORDER_NOT_TO} ${upTo(3, 'you|ever|call|email|or')}${TO_TEXT}(?: or (?:call|email))?(?: ${ME}|${END})`,
    `${ORDER_NOT_TO} (?:ever )?send (?:${ME} )?(?:${THESE}${TEXTS}|(?:any ?more|anything(?: else)?|these|this stuff)${END})`,
    `(?:${DONT} ${WANT}|(?:would )?(?:rather|prefer) not) (?:to )?(?:(?:receive|get) )?(?:${THESE}${TEXTS}|(?:these|them) any ?more|any ?more of these|be (?:contacted|texted|messaged)|be on ${LIST}|hear from you|you (?:to ${TO_TEXT}|${TEXTING}) me)`,
    `(?:want|like|need) ${THESE}${TEXTS} to (?:stop|end)`,
    `(?:${OPENING}|(?:please|pls|plz|want|like|need|prefer|said|send(?: me| us)?|so|and|thanks|thank you|interested|number) )${NO_MORE}`,
    `(?<!\\b(?:been|had|have|got|gotten|get|getting|received|is|are|was|were|still) )no more (?:texts?|messages|${TEXTING})${END}`,
    `${DONT} (?:ever )?${TO_TEXT} ${ME} (?:ever )?again`,
    `(?:${OPENING}removed? from|want off) ${LIST}`,
    `(?:take|get|remove|delete|drop|erase) ${ME} (?:off|from|out of) ${LIST}`,
    `(?:be|get|want|need|(?:want|need|like|have|get) ${ME}) (?:removed|taken off|deleted) (?:from )?${LIST}`,
    `(?:remove|delete|lose|forget) ${ME}${END}`,
    `take ${ME} off${END}`,
    `(?:put|add) ${ME} (?:on|to) (?:the |your )?(?:do not (?:call|text|contact)|dnc)`,
    `(?:unsubscribe|unsub)(?: ${ME}| from ${LIST}|${END})`,
    `opt (?:${ME} out|out(?: of ${LIST}|${END}))`,
    `opting out${END}`,
    `(?:revoke|revoking|withdraw|withdrawing) (?:my )?(?:consent|permission)`,
    `leave (?:me|us) (?:the \\w+ )?alone`,
    `(?:(?:i said|i told you to|make it|make this|make them)|^(?:please )?(?:can|could|will|would) (?:you|u)(?: please| just)?) stop${END}`,
  ),
  negation: new RegExp(
    `\\b(?:dont|(?<!(?:can|could|will) )not|never|didnt|no need) ${upTo(5, 'ever|you|want|wanna|wish|mean|need|ask|asking|trying|going|to|be|please')}$`,
  ),
  hedge:
    /\b(?:if|unless|how|why|when|whether|where|what|should|might|maybe|may|did|accidentally|he|she|they|him|her|tell|wont|cant|cannot|couldnt|(?:can|could|will) not)\b|^you $/,
  limit:
    /^ (?:\w+ ){0,3}?(?:at (?!all|this number|once)|before|after|until|till|during|while|when|unless|if|about|so (?:early|late|much|often|many)|too|twice|today|tonight|tomorrow|this (?:week|early|late)|for (?:now|a|the)|on (?:weekends?|\w+days?)|on my (?!phone|cell|mobile|number)|i (?:just|only) need|in the|instead|except)/,
  hint: phrases(
    'wrong (?:number|person|num|no)',
    'not interested|no longer interested',
    '(?:want|like|need|wish) (?:this|it|these|them|you) (?:to|would) (?:end|stop)',
    '(?:this|it) (?:has|needs) to (?:end|stop)',
    `(?:want|like|how (?:do|can) i|how to) (?:to )?(?:stop|quit|cancel|end)(?: this| these| it)?${END}`,
    '(?:never|didnt|did not) (?:sign(?:ed)? up|subscribed?|opt(?:ed)? in|consent(?:ed)?|ask(?:ed)? for (?:this|these))',
    'do not consent|dont consent',
    'un ?su[bs]{1,2}c?ri[bp]\\w{0,5}|opt(?:ed|ing)? ?out',
    '(?:cancel|end|stop) (?:my |the |this )?subscription',
    `(?:stop|quit) (?:${TEXTING}|calling|sending)`,
    `(?:remove|delete) ${ME}|take ${ME} off`,
    `too many ${TEXTS}|(?:sick|tired) of ${THESE}${TEXTS}`,
    `why (?:are you|do you keep|am i) (?:still )?(?:${TEXTING}|getting|receiving)`,
    '(?:how|where) did you get (?:my|this) number',
    '(?:this is|report\\w{0,3} (?:\\w+ ){0,3}) ?(?:spam|harassment)|block(?:ing)? (?:you|this number)',
    `${NO_MORE}|${DONT} (?:ever )?${TO_TEXT}(?: ${ME}|${END})`,
    `(?:be|get) (?:removed|taken off)${END}`,
    `(?:i|ive) (?:\\w+ ){0,2}(?:said|text(?:ed|ing)?|repl(?:y|ied|ying)|sen[dt]|sending|typed) ${STOP}`,
    `(?:please|pls|plz|just|so|who is this|know you) stop${END}`,
    `quit (?:it|that|this)${END}`,
    // STOP with a programme's name or short code.
    `^${STOP} \\w+${END}`,
    'go away|get lost|(?:fuck|piss|f|buzz) off|fuck you',
    `^(?:no more|enough|enough already|thats enough|spam|i want out|stpo|sotp|stip)${END}`,
    `^(?:\\w+ ){0,2}stop(?: it| this| that)?${END}(?<!(?:bus|next|last|non|pit|the|my|a|first|cant|wont|dont|not|never) stop)`,
  ),
  newSentence:
    /^(?:i|im|ive|id|ill|we|you|youre|youve|u|who|whos|why|how|what is|whats|(?:this|that|it) is|thats|its|my name is|wrong|not|no more|never|dont|do not|or (?:i|ill|else)|sent (?:from|via|with)|thanks?)\b/,
  command: new RegExp(`${OPENING}(?:${STOP} \\w|stop \\w+ing (?:to )?${ME}\\b)`),
};

const TEXTOS =
  '(?:messages?|textos?|sms|pubs?|publicites?|spams?|offres|alertes|notifications|promos|promotions|rappels|envois)';
const CES = upTo(3, 'tous|toutes|ces|vos|tes|les|des|de|du|avec|aucun');
const MOI = '(?:moi|nous|(?:mon|ce) (?:numero|nom)|mes coordonnees)';
const LISTE = '(?:de|des) (?:(?:votre|vos|ta|la|cette) )?(?:listes?|fichiers?|base|contacts|envois)';
const FIN = '(?=(?: (?:svp|stp|merci|sil (?:vous|te) plait|maintenant|immediatement)){0,2}$)';

const FRENCH: Phrasebook = {
  language: 'fr',
  request: phrases(
    `d?(?:arrete[zr]?|cesse[zr]?) (?:de (?:me |nous |m ?)(?:ecrire|texter|contacter|harceler|spammer|deranger|envoyer (?:${CES}${TEXTOS}|ca))|d ?envoyer ${CES}${TEXTOS}|${CES}${TEXTOS})`,
    `(?:stop|stoppez) (?:aux|les|ces|vos) ${TEXTOS}`,
    `(?:me |m ?)(?:ecri(?:vez|s)|contacte[zs]?|texte[zs]?|derangez?) (?:plus|jamais)`,
    `m ?(?:envoyez|envoie) (?:plus|pas) (?:jamais )?(?:${CES}${TEXTOS}|rien|${FIN})`,
    `ne plus (?:jamais )?(?:me |m ?)(?:ecrire|contacter|texter|envoyer)`,
    `(?:(?:veux|souhaite|desire) (?:plus|pas)|ne plus) (?:(?:recevoir )?${CES}${TEXTOS}|etre contactee?|rien recevoir)`,
    `^plus (?:de|aucun) ${TEXTOS}${FIN}`,
    `(?:retire|enleve|supprime|efface)[zr]? ${MOI} ${LISTE}`,
    `(?:me |m ?)(?:retirer|enlever|supprimer) ${LISTE}`,
    `(?:retire|enleve|supprime|efface|oublie)[zr]? ${MOI}${FIN}`,
    `(?:desabonnez?|desinscri(?:vez|s)) (?:moi|nous)|me (?:desabonner?|desinscri(?:re|s))`,
    `retire mon consentement`,
    `laissez? (?:moi|nous) (?:tranquilles?|en paix)`,
  ),
  negation: /\b(?:pas|jamais) (?:de )?$|\b(?:veux|souhaite|desire) pas (?:me|etre) $/,
  hedge: /\b(?:si|comment|pourquoi|quand|il|elle|lui|peut etre)\b(?! (?:vous|te) plait)/,
  limit:
    /^ (?:\w+ ){0,3}?(?:avant|apres|pendant|jusqu|la nuit|le (?:soir|matin|week)|si (?:tot|tard)|aussi|aujourdhui|demain|sauf)/,
  hint: phrases(
    '(?:mauvais|faux|erreur de|trompez? de) numero',
    '(?:pas|plus) interessee?|m ?interesse (?:pas|plus)',
    'desabonn\\w{1,6}|desinscri\\w{1,6}',
    'jamais (?:demande|accepte|consenti|inscrite?|abonnee?)',
    `(?:veux|souhaite|voudrais|comment) (?:tout )?arreter${FIN}`,
    'que (?:ca|cela) (?:cesse|s ?arrete|arrete)',
    `trop de ${TEXTOS}|marre de ${CES}${TEXTOS}`,
    '(?:foutez|fichez|fous|fiche) moi la paix|ca suffit',
  ),
  newSentence: /^(?:je|j ?ai|qui|c ?est|ce n ?est|vous (?:avez|etes|vous)|mauvais|envoye de|merci)\b/,
  command: /^(?:(?:svp|stp|bonjour) )?arret(?:e[zr]?)? (?!(?:de|du|des|d|maladie|toi|vous)\b)\w/,
};

export const PHRASEBOOKS: readonly Phrasebook[] = [ENGLISH, FRENCH];
