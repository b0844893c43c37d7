import { expect, onTestFinished, test } from 'vitest';
import { connect } from '../../../dialects/postgres/driver/connection.js';
import { createDialect } from '../../../dialects/postgres/index.js';
import { SchemaDraft } from '../../../src/diff/apply/draft.js';
import { isSqlChange } from '../../../src/diff/change.js';
import { diffSchemas } from '../../../src/diff/diff.js';
import { buildTransition } from '../../../src/diff/transition/build.js';
import { emptySchema, type Schema } from '../../../src/model/schema.js';
import { postgres } from '../../support/engines.js';
import { onPostgres } from './support.js';

const toy = createDialect({
  name: 'postgres',
  title: 'Toy',
  dbms: 'postgresql',
  amendPlan: (plan, { transition, dialect: { sql, title } }) => ({
    ...plan,
    steps: [
      ...plan.steps,
      ...transition.created.map(({ table }) => ({
        sql: `COMMENT ON TABLE ${sql.qualify(table.name)} IS ${sql.text(title)}`,
      })),
    ],
  }),
});

function schemaWith(column: string, primaryKey: string[]): Schema {
  const columns = [{ name: column, type: { name: 'BIGINT' }, nullable: false }] as const;
  const table = { name: { name: 'ITEM' }, columns, primaryKey, indexes: [], foreignKeys: [], scripts: [] };
  return { tables: [table], views: [] };
}

onPostgres('a variant of PostgreSQL', () => {
  test('amends the plan, and is the dialect of its planner and its connection', async () => {
    const db = await postgres.createDatabase();
    const connection = await connect(db.url, {}, toy);
    onTestFinished(() => connection.close());
    const { changes } = diffSchemas(emptySchema, schemaWith('ID', ['ID']));
    const transition = buildTransition(
      new SchemaDraft(emptySchema),
      changes.flatMap((change) => (isSqlChange(change) ? [] : [change])),
    );
    await connection.execute(connection.dialect.plan(transition, { online: false }).steps.map(({ sql }) => sql));
    expect(await db.query("SELECT obj_description('item'::regclass) AS comment")).toEqual([{ comment: 'Toy' }]);
  });
});
