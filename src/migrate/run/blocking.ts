import type { Step } from '../../../dialects/api/plan.js';
import type { Diagnostic } from '../../errors.js';
import { displayName } from '../../model/lookup.js';
import { unmarked } from '../../model/stored-names.js';
import type { Task } from './task.js';

/** Names the large tables that an online plan rewrites the plain way all the same. */
export function blockingWarnings(steps: readonly Step[], { place }: Task): Diagnostic[] {
  return steps.flatMap(({ subject, blocksBecause }): Diagnostic[] => {
    if (!subject || !blocksBecause) return [];
    const message = `${displayName(subject)} is rewritten with reads and writes blocked, because ${blocksBecause}`;
    return [{ severity: 'warning', message: unmarked(message), place }];
  });
}
