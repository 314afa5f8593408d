/** Finds what the page calls a form's value, so that a message can name the control that people see. */

type Control = HTMLInputElement | HTMLSelectElement | HTMLTextAreaElement | HTMLFieldSetElement;

/** The last control with this name, since an open dialog comes after the page in the document. */
function controlNamed(name: string): Control | undefined {
  return [...document.querySelectorAll<Control>(`form [name="${CSS.escape(name)}"]`)].at(-1);
}

export function labelOf(name: string): string | undefined {
  const control = controlNamed(name);
  const label =
    control instanceof HTMLFieldSetElement ? control.querySelector('legend') : control?.labels?.[0];
  // A checkbox's label also holds its hint.
  return (label?.querySelector('span') ?? label)?.firstChild?.textContent ?? undefined;
}

/** A value as its control shows it: a choice by its name, and not by its id. */
export function shownValue(name: string, value: unknown): string {
  if (typeof value === 'boolean') return value ? 'On' : 'Off';
  const control = controlNamed(name);
  const options = control instanceof HTMLSelectElement ? [...control.options] : [];
  return options.find((option) => option.value === value)?.text ?? (textsIn(value).join(', ') || 'Empty');
}

/** The texts and numbers in a value, which may be a list or have parts of its own. */
function textsIn(value: unknown): (string | number)[] {
  if (typeof value === 'object' && value) return Object.values(value).flatMap(textsIn);
  return typeof value === 'number' || (typeof value === 'string' && value) ? [value] : [];
}
