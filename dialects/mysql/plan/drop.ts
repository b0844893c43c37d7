import type { Step } from '../../api/plan.js';
import { qualify } from '../sql/syntax.js';
import type { Planning } from './context.js';

export function dropTables({ transition }: Planning): Step[] {
  return transition.dropped.map(({ name }) => ({ sql: `DROP TABLE IF EXISTS ${qualify(name)}`, subject: name }));
}
