// `npm run bench` runs the headline parts, `npm run bench -- bulk receipts` those, and `-- all` every part. It fails if
// a target is missed.
import { execFileSync } from 'node:child_process';
import { availableParallelism, cpus, totalmem } from 'node:os';
import { answers } from './parts/answers.js';
import { audiences } from './parts/audiences.js';
import { bulk } from './parts/bulk.js';
import { contacts } from './parts/contacts.js';
import { erasure } from './parts/erasure.js';
import { pacedLatency, unpacedLatency } from './parts/latency.js';
import { peer } from './parts/peer.js';
import { question } from './parts/question.js';
import { accept, receipts } from './parts/requests.js';
import { memory, rest } from './parts/rest.js';
import { routing } from './parts/routing.js';
import { scale } from './parts/scale.js';
import { series, seriesOfAMillion } from './parts/series.js';
import { smpp } from './parts/smpp.js';
import { trip } from './parts/trip.js';
import { upgrade } from './parts/upgrade.js';
import { Context } from './support/context.js';
import { Lab } from './support/lab.js';
import { Report } from './support/report.js';

/** These take about ten minutes. */
const HEADLINE = { trip, peer, question, latency: pacedLatency, erasure };
const PARTS = new Map(
  Object.entries({
    ...HEADLINE,
    smpp,
    bulk,
    receipts,
    accept,
    routing,
    'latency-unpaced': unpacedLatency,
    rest,
    memory,
    scale,
    contacts,
    audiences,
    series,
    'series-million': seriesOfAMillion,
    answers,
    upgrade,
  }),
);
const asked = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(HEADLINE);
const names = asked.includes('all') ? [...PARTS.keys()] : asked;
if (!names.every((name) => PARTS.has(name))) {
  console.error(`Name "all", or some of the parts: ${[...PARTS.keys()].join(', ')}.`);
  process.exit(2);
}

const generate = [
  'node_modules/prisma/build/index.js',
  'generate',
  '--schema',
  'bench/baselines/schema.prisma',
];
execFileSync(process.execPath, generate, { stdio: 'pipe', env: { ...process.env, CHECKPOINT_DISABLE: '1' } });
const gigabytes = Math.round(totalmem() / 2 ** 30);
console.log(
  `${availableParallelism()} cores of ${cpus()[0]?.model}, ${gigabytes} GB, Node.js ${process.version}`,
);

await Lab.run(120, async (lab) => {
  const context = new Context(lab, new Report(), await lab.script('peers/provider.ts').ready);
  for (const name of names) await PARTS.get(name)?.(context);
  return context.report.passed;
});
