/** Runs in the reader's browser, and adds to Swagger UI's page what none of its options can. */
export const DOCS_SCRIPT = `
const viewport = { name: 'viewport', content: 'width=device-width, initial-scale=1' };
document.head.append(Object.assign(document.createElement('meta'), viewport));

const dark = matchMedia('(prefers-color-scheme: dark)');
const followScheme = () => document.documentElement.classList.toggle('dark-mode', dark.matches);
dark.addEventListener('change', followScheme);
followScheme();

const each = (selector, mend) => document.querySelectorAll(selector).forEach(mend);
const name = (selector, nameOf) => each(selector, (control) => (control.ariaLabel = nameOf(control)));

new MutationObserver(() => {
  // A link in a button cannot be reached by a screen reader, and the button sets the address too.
  each('.opblock-summary-control a[href]', (link) => link.removeAttribute('href'));
  each('pre.microlight:not([tabindex])', (scroller) => (scroller.tabIndex = 0));
  each('.auth-btn-wrapper [aria-label]', (button) => button.removeAttribute('aria-label'));
  name('#servers', () => 'Server');
  name('.close-modal', () => 'Close');
  name('.body-param__text', () => 'Request body');
  name('.parameters-col_description :is(input, select, textarea)', (control) =>
    control.closest('tr').querySelector('.parameter__name')?.firstChild.textContent ?? 'Value',
  );
}).observe(document.getElementById('swagger-ui'), { childList: true, subtree: true });
`;
