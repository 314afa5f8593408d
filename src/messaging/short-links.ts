import { randomInt } from 'node:crypto';
import { LinkifyIt } from 'linkify-it';

const ALPHABET = 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789';
/** 65 bits, so that a guess finds none of even a billion links. */
const TOKEN_LENGTH = 11;
export const TOKEN_PATTERN = `[A-Za-z0-9]{${TOKEN_LENGTH}}`;

/** A phone may take the characters after a link for a part of it. */
export const LEADING_TOKEN = new RegExp(`^${TOKEN_PATTERN}`);

/** Where this follows a link without a space, the address may go on, and a short link would cut it. */
const MORE_ADDRESS = /^[!-~]*?[\w/=&@%]/;

export interface ShortLink {
  token: string;
  url: string;
}

const linkify = new LinkifyIt({ fuzzyLink: false, fuzzyEmail: false });

/** Replaces each http or https link with a short one under `linkUrl`, unless it is one already. */
export function shortenLinks(text: string, linkUrl: string): { text: string; links: ShortLink[] } {
  const base = `${linkUrl}/l/`;
  const tokens = new Map<string, string>();
  let [shortened, copied] = ['', 0];
  for (const { raw, index, lastIndex } of linkify.match(text) ?? []) {
    if (!/^https?:/i.test(raw) || raw.startsWith(base) || !URL.canParse(raw)) continue;
    if (MORE_ADDRESS.test(text.slice(lastIndex))) continue;
    const token = tokens.get(raw) ?? newToken();
    tokens.set(raw, token);
    shortened += text.slice(copied, index) + base + token;
    copied = lastIndex;
  }
  return { text: shortened + text.slice(copied), links: [...tokens].map(([url, token]) => ({ token, url })) };
}

function newToken(): string {
  return Array.from({ length: TOKEN_LENGTH }, () => ALPHABET[randomInt(ALPHABET.length)]).join('');
}
