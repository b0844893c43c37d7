import { expect } from 'vitest';
import { migrate } from '../../src/commands/migrate.js';
import type { RunEvent } from '../../src/migrate/options.js';
import { type Stage, stageOn } from '../advice/stage.js';
import { catalogOf } from '../support/catalog.js';
import { postgres } from '../support/engines.js';
import { dbField, entity, field } from '../support/proto.js';

/** From narrow to wide, a key and the reference to it get shadows, and a column gets a converter and a new enum type. */
export const shelves = (width: 'narrow' | 'wide') => [
  'enum State { NEW = 0; PAID = 1; }',
  entity('Shelf', 'wires: [NONE]', field(`${width === 'wide' ? 'int64' : 'int32'} id = 1`, 'id: true')),
  entity(
    'Item',
    'wires: [IDENTIFIABLE]',
    field('string title = 1', 'length: 20'),
    field('Shelf shelf = 2'),
    dbField('State state = 3', width === 'wide' ? 'native_enum: "item_state"' : ''),
  ),
];

/** A PostgreSQL database with rows, on which a change of types is pending. Every table counts as large. */
export async function beforeRewrite(): Promise<Stage> {
  const stage = stageOn(await postgres.createDatabase());
  stage.configure({ largeTable: 0 });
  await stage.release('init', ...shelves('narrow'));
  await stage.ok('migrate');
  await stage.db.run(`INSERT INTO SHELF VALUES (7), (8);
    INSERT INTO ITEM (ID, TITLE, SHELF_ID, STATE) VALUES (1, 'lamp', 7, 'NEW'), (2, 'desk', 8, 'PAID')`);
  await stage.release('widen', ...shelves('wide'));
  return stage;
}

/** Runs a command a row at a time, and stops it at the first event that `isDue` picks. */
export async function stopAt(
  { project, db }: Stage,
  isDue: (event: RunEvent) => boolean,
  command: (options: Parameters<typeof migrate>[0]) => Promise<unknown> = migrate,
): Promise<void> {
  const onEvent = (event: RunEvent): void => {
    if (isDue(event)) throw new Error('stopped');
  };
  await expect(command({ cwd: project.cwd, env: {}, url: db.url, batchSize: 1, onEvent })).rejects.toThrow('stopped');
}

export const doing = (activity: string) => (event: RunEvent) =>
  event.kind === 'step' && event.activity?.startsWith(activity) === true;

/** The engine's catalog, and the names of all that hope-db keeps for itself. */
export async function schemaOf({ db, values }: Stage) {
  const own = await values(`SELECT name FROM (SELECT proname FROM pg_proc UNION ALL SELECT typname FROM pg_type
    UNION ALL SELECT relname FROM pg_class UNION ALL SELECT tgname FROM pg_trigger) named (name)
    WHERE name LIKE '%hope_db%' ORDER BY 1`);
  return { catalog: await catalogOf(db), own };
}

export async function everythingIn(stage: Stage) {
  const rows = [];
  for (const table of ['SHELF', 'ITEM', 'hope_db_ledger', 'hope_db_plan']) {
    rows.push(await stage.db.query(`SELECT * FROM ${table} ORDER BY 1`));
  }
  return { ...(await schemaOf(stage)), rows };
}
