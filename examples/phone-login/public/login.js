const CODE_DIGITS = 6;
const element = (id) => document.getElementById(id);
let resendAt = 0;
let isBusy = false;

function show(step) {
  for (const form of document.forms) form.hidden = form.id !== step;
  element(step).querySelector('input')?.focus();
}

/** Resolves with whether it worked, and the answer. */
async function post(path) {
  if (isBusy) return {};
  isBusy = true;
  element('error').textContent = '';
  const body = new URLSearchParams({ phone: element('phone').value, code: element('code').value });
  const answer = await fetch(path, { method: 'POST', body })
    .then((response) => response.json())
    .catch(() => ({ error: 'You seem to be offline. Please try again.' }));
  isBusy = false;
  element('error').textContent = answer.error ?? '';
  if (answer.waitSeconds) resendAt = Date.now() + answer.waitSeconds * 1000;
  countDown();
  return { ...answer, ok: !answer.error };
}

async function askForCode() {
  const { ok, waitSeconds } = await post('/login/start');
  // After a refusal that asks us to wait, an earlier code may still be good.
  if (!ok && !waitSeconds) return;
  element('sent-to').textContent = element('phone').value;
  element('code').value = '';
  show('check');
}

async function checkCode() {
  if ((await post('/login/verify')).ok) await refresh();
  else element('code').select();
}

async function refresh() {
  const { phone, texts } = await (await fetch('/me')).json();
  element('me').textContent = phone ?? '';
  element('texts').replaceChildren(
    ...texts.map((text) => Object.assign(document.createElement('li'), { textContent: text, dir: 'auto' })),
  );
  show(phone ? 'home' : 'number');
}

function countDown() {
  const left = Math.ceil((resendAt - Date.now()) / 1000);
  const wait = left > 90 ? `${Math.ceil(left / 60)} min` : `${left} s`;
  element('resend').disabled = left > 0;
  element('resend').textContent = left > 0 ? `Send a new code in ${wait}` : 'Send a new code';
}

const onSubmit = (id, action) =>
  element(id).addEventListener('submit', (event) => {
    event.preventDefault();
    action();
  });
onSubmit('number', askForCode);
onSubmit('check', checkCode);
onSubmit('home', () => post('/logout').then(refresh));
element('resend').addEventListener('click', askForCode);
element('back').addEventListener('click', () => show('number'));
// A phone fills the code in from the text, and then no button need be pressed.
element('code').addEventListener('input', ({ target }) => {
  if (target.value.replace(/\D/g, '').length === CODE_DIGITS) checkCode();
});

setInterval(() => (element('home').hidden ? countDown() : refresh().catch(() => {})), 1000);
await refresh();
