import fc from 'fast-check';
import { isReaction, readIntent } from '../../../src/consent/keywords/keywords.js';
import { damagedText } from '../../support/bad-input.js';
import { DOUBTFUL, OPT_OUTS, ORDINARY, REACTIONS } from './replies.js';

const read = (text: string) => [readIntent(text).kind, isReaction(text)];

it.each(REACTIONS)('is a reaction: %j', (text) => expect(read(text)).toEqual(['none', true]));
it.each(ORDINARY)('is ordinary: %j', (text) => expect(read(text)).toEqual(['none', false]));
it.each(OPT_OUTS)('opts out: %j', (text) => expect(readIntent(text).kind).toBe('opt_out'));
it.each(DOUBTFUL)('is flagged: %j', (text) => expect(readIntent(text).kind).toBe('possible_opt_out'));

it.each([
  ['BAJA', '+14155550152', 'es'],
  ['Cancelar', '+14155550152', 'es'],
  ['Cancelar', '+5511961234567', 'pt'],
  ['Basta', '+34612345678', 'es'],
  ['Basta', '+393123456789', 'it'],
  ['Stopp', '+14155550152', 'en'],
  ['Stopp', '+4915123456789', 'de'],
  ['STOP', '+4915123456789', 'en'],
  ['Afmelden', '+31612345678', 'nl'],
  ['no me manden más mensajes', '+14155550152', 'es'],
])('answers %j from %s in %s', (text, phone, language) => {
  expect(readIntent(text, { phone })).toEqual({ kind: 'opt_out', language });
});

it.each([
  ['sluta!', 'opt_out'],
  ['Sluta sluta please', 'opt_out'],
  ['стоп', 'opt_out'],
  ['Ei kiitos', 'opt_out'],
  ['Fin', 'opt_out'],
  ['**', 'opt_out'],
  ['SLUTA to opt out', 'opt_out'],
  ['Sluta, jag är sjuk', 'possible_opt_out'],
  ['Jag ska sluta klockan fem', 'none'],
  ['We are closed. Reply SLUTA to opt out', 'none'],
  ['', 'none'],
])("reads %j with the installation's own keywords", (text, kind) => {
  const extraKeywords = ['SLUTA', 'СТОП', 'EI KIITOS', 'FIN', '**'];
  expect(readIntent(text, { extraKeywords }).kind).toBe(kind);
});

it('never reads a damaged request to stop, reaction or footer as lifting an opt-out', () => {
  const replies = damagedText(...[...OPT_OUTS, ...DOUBTFUL, ...REACTIONS].filter((text) => text.length > 20));
  const property = fc.property(
    replies.filter((text) => text.length > 20),
    (text) => {
      expect(['opt_out', 'possible_opt_out', 'none']).toContain(readIntent(text).kind);
    },
  );
  fc.assert(property, { seed: 30, numRuns: 100 });
});
