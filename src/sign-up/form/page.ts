// The public form's pages. They hold no script, and every text in them is escaped.
import { hash } from 'node:crypto';
import escapeHtml from 'escape-html';
import type { SignUpList } from '../sign-up.sql.js';

export const STYLES = `:root { color-scheme: light dark; font: 1.0625rem/1.5 system-ui, sans-serif }
main { max-width: 26rem; margin: 2rem auto; padding: 0 1rem; overflow-wrap: anywhere }
h1 { font-size: 1.5rem; line-height: 1.25 }
label { display: block; margin-top: 1rem; font-weight: 600 }
input, button { box-sizing: border-box; width: 100%; padding: 0.75rem; font: inherit; border-radius: 0.5rem }
input { border: 1px solid GrayText }
button { border: 0; color: #fff; background: #1d4ed8; font-weight: 600; cursor: pointer }
.wording { white-space: pre-line }
[role='alert'] { padding: 0.75rem; border: 2px solid #dc2626; border-radius: 0.5rem }
`;

export interface FormText {
  title: string;
  wording: string;
  /** Names this title and wording, so that a record never keeps other words than were shown. */
  version: string;
}

/** Undefined while the form is off. */
export function formTextOf({ name, signUp: { form } }: SignUpList): FormText | undefined {
  if (!form) return undefined;
  const own = form === true ? {} : form;
  const title = own.title ?? name;
  const wording =
    own.wording ??
    `I agree to get texts from ${title} at this number. Message and data rates may apply. I can reply STOP at any time to opt out.`;
  return { title, wording, version: hash('sha256', `${title}\0${wording}`, 'base64url').slice(0, 16) };
}

export function formPage(
  { title, wording, version }: FormText,
  typed = { phone: '', name: '' },
  fault?: string,
): string {
  return page(
    title,
    `${fault ? `<p id="fault" role="alert">${escapeHtml(fault)}</p>` : ''}
<form method="post">
<input type="hidden" name="version" value="${version}">
<label for="phone">Mobile number</label>
<input id="phone" name="phone" type="tel" autocomplete="tel" maxlength="100" required aria-describedby="${fault ? 'fault ' : ''}hint" value="${escapeHtml(typed.phone)}">
<small id="hint">Begin with + and your country code.</small>
<label for="name">Name (optional)</label>
<input id="name" name="name" autocomplete="name" maxlength="200" dir="auto" value="${escapeHtml(typed.name)}">
<p class="wording" dir="auto">${escapeHtml(wording)}</p>
<button>Sign up</button>
</form>`,
  );
}

/** The same whatever is known of the number, so that it tells nobody who is in the list or has opted out. */
export function sentPage({ title }: FormText, e164: string): string {
  return page(
    title,
    `<p><strong>Check your phone.</strong> Your number is ${e164}. Reply YES to our text to finish signing up.</p>
<p>If no text comes, you may be signed up already. If you have ever texted us STOP, text START first and try again.</p>`,
  );
}

export const MISSING_PAGE = page('Not found', '<p>There is no sign-up at this address.</p>');

function page(title: string, body: string): string {
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="robots" content="noindex">
<title>${escapeHtml(title)}</title>
<link rel="stylesheet" href="form.css">
</head>
<body><main>
<h1 dir="auto">${escapeHtml(title)}</h1>
${body}
</main></body>
</html>
`;
}
