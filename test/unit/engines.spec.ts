import { readFileSync } from 'node:fs';
import semver from 'semver';

const { engines } = JSON.parse(readFileSync('package.json', 'utf8'));
const packages = Object.entries<any>(JSON.parse(readFileSync('package-lock.json', 'utf8')).packages);

it('locks only production packages that run on every Node.js that Textgate allows', () => {
  const production = packages.filter(([, { dev, engines }]) => !dev && engines?.node);
  // The oldest version of each allowed range, and the later long-term releases.
  const versions = [...engines.node.split('||').map((range: string) => semver.minVersion(range)), '24.0.0'];
  const misfits = production.filter(([, { engines }]) =>
    versions.some((version) => !semver.satisfies(version, engines.node)),
  );
  expect(production.length).toBeGreaterThan(100);
  expect(misfits.map(([path, { engines }]) => `${path} wants ${engines.node}`)).toEqual([]);
});
