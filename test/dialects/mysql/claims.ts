import { expect } from 'vitest';
import type { Connection } from '../../../dialects/api/connection.js';
import type { Cost, Step } from '../../../dialects/api/plan.js';
import { isMariadbFrom } from './support.js';

export const instant: Cost = { work: 'instant', blocks: 'nothing' };
export const scan: Cost = { work: 'scan', blocks: 'nothing' };
export const rebuild: Cost = { work: 'rewrite', blocks: 'nothing' };
export const copy: Cost = { work: 'rewrite', blocks: 'writes' };

export const weight = ({ work, blocks }: Cost) =>
  ['instant', 'scan', 'rewrite'].indexOf(work) * 2 + Number(blocks !== 'nothing');

/** The server refuses an ALTER that cannot keep to its ALGORITHM and LOCK, which checks a claim from both sides. */
export async function runAsClaimed(connection: Connection, { sql, cost }: Step): Promise<void> {
  if (!cost || !sql.includes('ALTER TABLE')) return connection.execute([sql]);
  if (connection.dialect.name === 'mysql') return runOnMysql(connection, sql, cost);
  const refuses = (clause: string) =>
    expect(connection.query(`${sql}, ${clause}`), sql).rejects.toThrow(/is not supported/);

  // From 11.2, MariaDB can copy most tables without blocking writes. The claim is that of the oldest supported version.
  if (cost.blocks !== 'nothing' && (await isMariadbFrom(11, 2, connection))) {
    // A second ALGORITHM would replace the statement's own.
    if (sql.includes('ALGORITHM=COPY')) expect(cost, sql).toEqual(copy);
    else await refuses('ALGORITHM=INPLACE, LOCK=NONE');
  } else if (cost.blocks !== 'nothing') await refuses('LOCK=NONE');
  else if (cost.work !== 'instant') await refuses(cost.work === 'scan' ? 'ALGORITHM=INSTANT' : 'ALGORITHM=NOCOPY');

  // Dropping an index frees its pages without reading them, though MariaDB does not call that instant.
  const algorithm =
    cost.work === 'instant' && !sql.includes('DROP INDEX') ? 'INSTANT' : cost.work === 'rewrite' ? 'INPLACE' : 'NOCOPY';
  await connection.query(
    cost.blocks === 'nothing' ? `${sql}, ALGORITHM=${algorithm}, LOCK=NONE` : `${sql}, LOCK=SHARED`,
  );
}

/** MySQL has no NOCOPY, and its INPLACE may or may not rebuild. But a rebuilt table has a new tablespace. */
async function runOnMysql(connection: Connection, sql: string, { work, blocks }: Cost): Promise<void> {
  const refuses = (clause: string) =>
    expect(connection.query(`${sql}, ${clause}`), sql).rejects.toThrow(/is not supported/);
  const tablespaces = () =>
    connection.query(
      "SELECT SPACE FROM information_schema.INNODB_TABLES WHERE NAME LIKE CONCAT(DATABASE(), '/%') AND NAME NOT LIKE '%/fts%' ORDER BY 1",
    );
  const spaces = await tablespaces();

  if (blocks !== 'nothing') await refuses('LOCK=NONE');
  else if (work !== 'instant') await refuses('ALGORITHM=INSTANT');
  if (work === 'instant' && /(ADD|DROP) COLUMN/.test(sql)) await connection.query(`${sql}, ALGORITHM=INSTANT`);
  else await connection.query(blocks === 'nothing' ? `${sql}, ALGORITHM=INPLACE, LOCK=NONE` : `${sql}, LOCK=SHARED`);

  const rebuilt = JSON.stringify(await tablespaces()) !== JSON.stringify(spaces);
  expect(rebuilt, sql).toBe(work === 'rewrite');
}
