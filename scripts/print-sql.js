// Prints the whole text of the exported statements whose name contains the argument, or lists them all.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { build } from './lib/build.js';
import { exitOnFailure, ROOT } from './lib/run.js';
import { filesIn } from './lib/stamps.js';

/** Other modules are not loaded, because some of them start the program. */
const MAY_DEFINE = /\/statement\.js'|\.sql\.js'/;

async function exportedStatements() {
  const found = [];
  for (const file of filesIn('dist').filter((name) => name.endsWith('.js'))) {
    const path = join(ROOT, file);
    if (!MAY_DEFINE.test(readFileSync(path, 'utf8'))) continue;
    const source = file.replace(/^dist/, 'src').replace(/\.js$/, '.ts');
    for (const [name, value] of Object.entries(await import(pathToFileURL(path).href))) {
      if (value?.text && value.parameters) found.push({ ...value, name, source });
    }
  }
  return found;
}

function whole({ name, source, parameters, text }) {
  const legend = parameters.map((parameter, index) => `-- $${index + 1} ${parameter}`);
  const lines = text.split('\n').filter((line) => line.trim() !== '');
  return [`-- ${name} (${source})`, ...legend, `${lines.join('\n')};\n`].join('\n');
}

exitOnFailure(build);
const wanted = process.argv[2];
const statements = (await exportedStatements()).filter(({ name }) =>
  name.includes(wanted?.toUpperCase() ?? ''),
);
for (const found of statements)
  console.log(wanted ? whole(found) : `${found.name.padEnd(24)} ${found.source}`);
if (statements.length === 0) {
  console.error(`No exported statement has "${wanted}" in its name. Leave the name out to list them all.`);
  process.exitCode = 1;
}
