let lastInputAt = Date.now();

for (const type of ['pointerdown', 'pointermove', 'keydown', 'wheel']) {
  addEventListener(type, () => (lastInputAt = Date.now()), { capture: true, passive: true });
}

/** Every request tells the server, so that a page which only refreshes itself keeps nobody signed in. */
export function idleSeconds(): number {
  return Math.round((Date.now() - lastInputAt) / 1000);
}
