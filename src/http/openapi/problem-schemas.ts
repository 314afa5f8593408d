import { getSchemaPath } from '@nestjs/swagger';
import { meaningOf, PROBLEM_CODES, statusesOf } from '../problem-codes.js';
import type { Schemas } from './operation.js';

/** `ProblemCode`, and `ProblemDto` with a plain reference to it, which Nest would wrap in an `allOf`. */
export function problemSchemas({ ProblemDto }: Schemas): Schemas {
  const description = [
    'Stable, for programs to act on. More may be added, so treat one that you do not know by its status.',
    '',
    '| Code | Status | Meaning |',
    '| - | - | - |',
    ...PROBLEM_CODES.map((code) => `| \`${code}\` | ${statusesOf(code).join(', ')} | ${meaningOf(code)} |`),
  ].join('\n');
  const code = { $ref: getSchemaPath('ProblemCode') };
  return {
    ProblemDto: { ...ProblemDto, properties: { ...ProblemDto?.properties, code } },
    ProblemCode: { type: 'string', enum: PROBLEM_CODES, description },
  };
}
