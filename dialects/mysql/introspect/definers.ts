import { groupBy } from '../../../src/group-by.js';
import type { Connection } from '../../api/connection.js';
import { qualify } from '../sql/syntax.js';
import { errorNumberOf } from './privileges.js';

/** An administrator is told that the definer does not exist, and anyone else that access is denied. */
const missingDefinerErrors: readonly unknown[] = [1449, 1045, 1698];

/** The views that run as an account that is gone. Few users may list accounts, so this reads one view of each. */
export async function withMissingDefiner<View extends Readonly<Record<'schema' | 'table' | 'definer', string>>>(
  connection: Pick<Connection, 'query'>,
  views: readonly View[],
): Promise<View[]> {
  async function orphansAmong(ofOneDefiner: readonly View[]): Promise<View[]> {
    const orphans: View[] = [];
    for (const view of ofOneDefiner) {
      try {
        await connection.query(`SELECT 1 FROM ${qualify({ schema: view.schema, name: view.table })} LIMIT 0`);
        return [];
      } catch (error) {
        const number = errorNumberOf(error);
        if (number === undefined) throw error;
        if (missingDefinerErrors.includes(number)) orphans.push(view);
      }
    }
    return orphans;
  }

  const orphans: View[] = [];
  for (const group of groupBy(views, ({ definer }) => definer).values()) orphans.push(...(await orphansAmong(group)));
  return orphans;
}
