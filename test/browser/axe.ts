import axe from 'axe-core';
import type { Page } from 'playwright-core';

/** What axe rates serious or critical on the page as it stands, in the light scheme and in the dark one. */
export async function seriousFindings(page: Page): Promise<string[]> {
  // The policy forbids a script tag.
  if (!(await page.evaluate(() => 'axe' in window))) await page.evaluate(axe.source);
  const wasDark = await page.evaluate(() => matchMedia('(prefers-color-scheme: dark)').matches);
  const findings: string[] = [];
  // Ends in the scheme that the page had.
  for (const colorScheme of wasDark ? (['light', 'dark'] as const) : (['dark', 'light'] as const)) {
    await page.emulateMedia({ colorScheme });
    const violations = await page.evaluate(async () => {
      // Listeners hear of the scheme at the next frame, and colours may fade to it.
      await new Promise(requestAnimationFrame);
      for (const animation of document.getAnimations())
        if (animation instanceof CSSTransition) animation.finish();
      const { axe: injected } = window as unknown as { axe: typeof axe };
      return (await injected.run({ resultTypes: ['violations'] })).violations;
    });
    for (const { id, nodes } of violations) {
      for (const { impact, target, failureSummary } of nodes) {
        if (impact === 'serious' || impact === 'critical')
          findings.push(
            `${colorScheme}: ${id} at ${target.join(' ')}: ${failureSummary?.replace(/\s+/g, ' ')}`,
          );
      }
    }
  }
  return findings;
}
