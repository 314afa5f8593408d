-- Stored words get the plain letters that src/messaging/search/words.ts gives to new words and to queries.
UPDATE "contacts"
SET "words" = replace(replace(replace(translate("words"::text, 'øłđðħŧ', 'olddht'), 'æ', 'ae'), 'œ', 'oe'), 'þ', 'th')::tsvector
WHERE "words"::text ~ '[øłđðħŧæœþ]';

UPDATE "message_words"
SET "words" = replace(replace(replace(translate("words"::text, 'øłđðħŧ', 'olddht'), 'æ', 'ae'), 'œ', 'oe'), 'þ', 'th')::tsvector
WHERE "words"::text ~ '[øłđðħŧæœþ]';
