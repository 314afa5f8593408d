import { assertNoMismatches } from './mismatches.js';

afterAll(assertNoMismatches);
