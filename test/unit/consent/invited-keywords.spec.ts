import { DEFAULT_ANSWERS } from '../../../src/config/reply.settings.js';
import { invitedOptOutKeywords } from '../../../src/consent/keywords/invited-keywords.js';
import { readIntent } from '../../../src/consent/keywords/keywords.js';
import { assertReadOrRefused, damagedText } from '../../support/bad-input.js';

it.each([
  ['Reply CANCEL to cancel', 'CANCEL'],
  ['reply cancel to cancel', 'CANCEL'],
  ['REPLY CANCEL TO CANCEL', 'CANCEL'],
  ['Text END to finish the survey', 'END'],
  ['Responda CANCELAR para anular su cita', 'CANCELAR'],
  ['See you at 3. Reply YES to confirm or CANCEL to cancel. Reply STOP to opt out.', 'CANCEL'],
  ['Reply C to confirm, CANCEL to cancel, STOP to opt out', 'CANCEL'],
  ['Reply CANCEL to cancel or STOP to unsubscribe', 'CANCEL'],
  ['To cancel your booking, reply with the word "cancel".', 'CANCEL'],
  ['Can’t make it? Text CANCEL.', 'CANCEL'],
  ['Reply CONFIRM/CANCEL', 'CANCEL'],
  ['Reply YES or CANCEL', 'CANCEL'],
  ['Reply STOP to stop your delivery', 'STOP'],
  ['Text QUIT to 55512 for tips on giving up smoking', 'QUIT'],
  ['Reply REMOVE to leave the waiting list, or END to close your ticket', 'REMOVE END'],
  ['Antworten Sie mit ABMELDEN, um den Termin abzusagen', 'ABMELDEN'],
  ['Répondez ARRÊT pour suspendre la livraison', 'ARRET'],
  ['Reply CANCEL to this message to cancel your order', 'CANCEL'],
])('warns of %j', (text, keywords) => {
  expect(invitedOptOutKeywords(text, [])).toEqual(keywords.split(' '));
});

it.each([
  'Reply STOP to opt out',
  'Reply STOP to cancel',
  'Reply STOP to cancel, HELP for help',
  'Reply STOP to cancel or HELP for help',
  'Text STOP to 55512 to cancel at any time',
  'TXT STOP TO END',
  'Stop2End',
  'STOP=quit',
  'STOP au 36111',
  'Reply END to stop',
  'Reply CANCEL to unsubscribe',
  'Reply STOP, END, CANCEL or QUIT to cancel',
  'To stop these texts, reply END',
  'Reply STOP if you would rather not hear from us',
  'Responda BAJA para dejar de recibir mensajes',
  'Responda ALTO para cancelar mensajes',
  'Envie SAIR para cancelar',
  'Reply C to cancel',
  'Reply 2 to CANCEL',
  'Call us to cancel',
  'Reply YES before the END of the day',
  'Sales END for good on Friday',
  'We send end of month statements',
  ...Object.values(DEFAULT_ANSWERS).flatMap(Object.values),
])('finds nothing in %j', (text) => {
  expect(invitedOptOutKeywords(text, [])).toEqual([]);
});

it("knows the installation's own keywords", () => {
  const text = 'Reply NO MORE to close the order. Reply SLUTA to opt out.';
  expect(invitedOptOutKeywords(text, [])).toEqual([]);
  expect(invitedOptOutKeywords(text, ['NO MORE', 'SLUTA'])).toEqual(['NO MORE']);
});

it('names only words that opt out, however the text is damaged', () =>
  assertReadOrRefused(
    damagedText('Reply YES to confirm or CANCEL to cancel. Stop2Quit', 'To leave the queue, text "end".'),
    {
      read: (text) => invitedOptOutKeywords(text, []),
      check: (keywords) => keywords.forEach((keyword) => expect(readIntent(keyword).kind).toBe('opt_out')),
    },
  ));
