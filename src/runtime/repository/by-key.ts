import type { Statement, Stored } from '../../../dialects/api/runtime.js';
import type { EntityContext } from '../context.js';
import type { Row } from '../decode.js';
import { hasRelations, type Shape } from '../relations/shape.js';
import { deletedFlagIn, tenantIn } from '../wires/scope.js';
import { selectLocking } from './lock.js';
import type { Projection } from './options.js';
import { type Lock, selectStatement, withKeys } from './select.js';

/** Which conditions `scopedWhere` adds. With the projection, that decides the whole text of a SELECT by key. */
type Scoping = 'none' | 'tenant' | 'live' | 'tenantAndLive';

const statements = new WeakMap<Projection, { [Kind in Scoping]?: string }>();

export async function selectByKey(shape: Shape, key: Stored[], lock: Lock): Promise<Row | undefined> {
  const { context, projection } = shape;
  // The text for a distributed table depends on whether the key's tenant is the scope's.
  if (lock || hasRelations(shape) || context.entity.distributedBy) {
    // It tells the layout that the rows are few.
    const limit = hasRelations(shape) ? 1 : undefined;
    return (await selectLocking(shape, { where: withKeys(context.entity, [key]), limit }, lock))[0];
  }
  const raw = (await context.channel.run(keyStatement(context, projection, key))).rows[0];
  return raw && projection.decode(raw);
}

/** The text is written once, for all the clients of a database. The scope is checked, and its tenant sent, each time. */
function keyStatement(context: EntityContext, projection: Projection, key: Stored[]): Statement {
  const { entity, scope } = context;
  const tenant = tenantIn(entity, scope);
  const flag = deletedFlagIn(entity, scope);
  const scoping: Scoping = tenant ? (flag ? 'tenantAndLive' : 'tenant') : flag ? 'live' : 'none';
  const known = statements.get(projection);
  const sql = known?.[scoping];
  if (sql !== undefined) return { sql, parameters: tenant ? [...key, tenant.value] : key };
  const statement = selectStatement(context, projection.sql, { where: withKeys(entity, [key]) });
  statements.set(projection, { ...known, [scoping]: statement.sql });
  return statement;
}
