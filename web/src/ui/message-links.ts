import { LinkifyIt } from 'linkify-it';

const linkify = new LinkifyIt({ fuzzyLink: false, fuzzyEmail: false });

export interface TextPart {
  text: string;
  isLink: boolean;
}

/** Cuts a text into its http and https links and the words between them, as the server does to shorten them. */
export function splitAtLinks(text: string): TextPart[] {
  const parts: TextPart[] = [];
  let copied = 0;
  for (const { raw, index, lastIndex } of linkify.match(text) ?? []) {
    if (!/^https?:/i.test(raw)) continue;
    parts.push({ text: text.slice(copied, index), isLink: false }, { text: raw, isLink: true });
    copied = lastIndex;
  }
  return [...parts, { text: text.slice(copied), isLink: false }];
}
