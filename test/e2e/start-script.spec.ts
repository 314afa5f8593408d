import { spawnSync } from 'node:child_process';
import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { PACKAGE_ROOT } from '../../src/config/package-info.js';

// The real scripts, on a project small enough to compile in a moment. Each test builds on the one before.
const project = fs.mkdtempSync(join(tmpdir(), 'textgate start '));
const at = (path: string) => join(project, path);

function write(path: string, content: string) {
  fs.mkdirSync(dirname(at(path)), { recursive: true });
  fs.writeFileSync(at(path), content);
}

function start() {
  const result = spawnSync(process.execPath, [at('scripts/start.js'), '--flag'], { encoding: 'utf8' });
  return { ...result, steps: result.stderr.match(/^[\w ']+(?=\.\.\. )/gm) ?? [] };
}

beforeAll(() => {
  for (const path of ['scripts', 'package.json', 'prisma.config.js']) {
    fs.cpSync(join(PACKAGE_ROOT, path), at(path), { recursive: true });
  }
  fs.symlinkSync(join(PACKAGE_ROOT, 'node_modules'), at('node_modules'));
  const compilerOptions = { module: 'NodeNext', rootDir: 'src', outDir: 'dist', lib: ['ES5'], types: [] };
  write('tsconfig.json', JSON.stringify({ compilerOptions, include: ['src'], exclude: ['src/generated'] }));
  write('client/tsconfig.json', JSON.stringify({ compilerOptions, include: ['src'] }));
  write(
    'openapi.json',
    JSON.stringify({ openapi: '3.0.0', info: { title: 'Small', version: '1' }, paths: {} }),
  );
  write(
    'prisma/schema.prisma',
    'generator client {\nprovider = "prisma-client"\noutput = "../src/generated/prisma"\n}\n' +
      'datasource db {\nprovider = "postgresql"\n}\n',
  );
  write(
    'src/main.ts',
    `declare const process: any; process.stdout.write(process.pid + ' ' + process.argv.slice(2));`,
  );
  write('src/old/gone.ts', 'export const gone = 1;');
});
afterAll(() => fs.rmSync(project, { recursive: true }));

it('builds, then runs serve in the same process', () => {
  const { steps, stdout, pid } = start();
  expect(steps).toEqual([
    'Generating the database client',
    "Generating the API's types",
    'Compiling the API client',
    'Compiling',
  ]);
  expect(stdout).toBe(`${pid} serve,--flag`);
  expect(fs.existsSync(at('dist/old/gone.js'))).toBe(true);
});

it('skips every step when no content has changed', () => {
  fs.utimesSync(at('src/main.ts'), new Date(), new Date());
  expect(start()).toMatchObject({ status: 0, steps: [] });
});

it('removes the output of a deleted source, and restores a deleted output', () => {
  fs.rmSync(at('src/old'), { recursive: true });
  fs.rmSync(at('dist/main.js'));
  expect(start()).toMatchObject({ status: 0, steps: ['Compiling'] });
  expect(fs.readdirSync(at('dist'))).toEqual(['main.js']);
});

it('builds the dashboard only when its sources change', () => {
  write('web/vite.config.ts', 'export default {};');
  for (const title of ['First', 'Second']) {
    write('web/index.html', `<title>${title}</title>`);
    expect(start().steps).toEqual(['Building the dashboard']);
    expect(fs.readFileSync(at('dist/web/index.html'), 'utf8')).toContain(title);
  }
  expect(start().steps).toEqual([]);
});

it('does not start after a compile error, however often it is asked', () => {
  write('src/broken.ts', `export const count: number = 'three';`);
  for (const { status, stdout, stderr } of [start(), start()]) {
    expect({ status, stdout }).toEqual({ status: 1, stdout: '' });
    expect(stderr).toMatch(/broken\.ts.*error TS2322/);
  }
});
