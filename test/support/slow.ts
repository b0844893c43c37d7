import { test } from 'vitest';
import { isQuick } from './quick.js';

/** A test that takes seconds, which the quick set leaves out. Some quicker test must reach the same part of hope-db. */
export const slowTest = test.skipIf(isQuick);
