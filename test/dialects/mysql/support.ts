import { onTestFinished } from 'vitest';
import type { Connection } from '../../../dialects/api/connection.js';
import type { Dialect, PlanContext } from '../../../dialects/api/dialect.js';
import type { Plan } from '../../../dialects/api/plan.js';
import { openConnection } from '../../../dialects/registry.js';
import { withDeclarations } from '../../../dialects/shared/introspect/declared.js';
import { SchemaDraft } from '../../../src/diff/apply/draft.js';
import { diffSchemas } from '../../../src/diff/diff.js';
import { buildTransition } from '../../../src/diff/transition/build.js';
import { emptySchema, type Schema } from '../../../src/model/schema.js';
import { modelOf } from '../../model/support.js';
import { type Engine, mariadb, type TestDatabase } from '../../support/engines.js';
import { entity } from '../../support/proto.js';

export const item = (...fields: string[]) => entity('Item', 'wires: [IDENTIFIABLE]', ...fields);

export const schemaOf = (...declarations: string[]): Schema => modelOf(declarations).schema;

export function planOf(dialect: Dialect, before: Schema, after: Schema, context: PlanContext = { online: true }): Plan {
  const catalog = context.catalog && withDeclarations(context.catalog, before.tables, dialect.sql);
  const transition = buildTransition(new SchemaDraft(before), diffSchemas(before, after).changes);
  return dialect.plan(transition, { ...context, catalog });
}

export async function connect(target: Parameters<typeof openConnection>[0]): Promise<Connection> {
  const connection = await openConnection(target);
  onTestFinished(() => connection.close());
  return connection;
}

/** A database that holds `first`, and the means to take it on from there. */
export async function stage(first: Schema = emptySchema, engine: Engine = mariadb) {
  const db = await engine.createDatabase();
  const connection = await connect(db.url);
  let current = emptySchema;

  async function plan(next: Schema): Promise<Plan> {
    const names = [...current.tables, ...current.views].map(({ name }) => name);
    const live = await connection.introspect({ names, narrow: true });
    return planOf(connection.dialect, current, next, { online: true, catalog: live });
  }

  async function migrate(next: Schema): Promise<void> {
    await connection.execute((await plan(next)).steps.map(({ sql }) => sql));
    current = next;
  }

  await migrate(first);
  const definition = async (table = 'ITEM') =>
    String((await db.query(`SHOW CREATE TABLE ${table}`))[0]?.['Create Table']);
  return { db, connection, plan, migrate, definition };
}

export async function isMariadbFrom(major: number, minor: number, db: Pick<Connection, 'query'> | TestDatabase) {
  const [row] = await db.query('SELECT VERSION() AS version');
  const [, first, second] = /^(\d+)\.(\d+).*MariaDB/.exec(String(row?.version)) ?? [];
  return Number(first) * 100 + Number(second) >= major * 100 + minor;
}
