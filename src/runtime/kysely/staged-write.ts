import {
  DeleteQueryNode,
  InsertQueryNode,
  type OperationNode,
  SelectionNode,
  SelectQueryNode,
  TableNode,
  UpdateQueryNode,
  ValueNode,
  ValuesNode,
} from 'kysely';
import type { Stored } from '../../../dialects/api/runtime.js';
import type { Context } from '../context.js';
import { chunksOf, keysPerStatement } from '../parameters.js';
import { insertMany } from '../repository/insert.js';
import { keyIn, withKeys } from '../repository/select.js';
import { addSecondaryRows, removeRows, updateRows } from '../repository/update.js';
import { changedValues, newRows } from '../wires/rows.js';
import { columnName } from './columns.js';
import { type Assigned, cellsOf } from './insert.js';
import { isValue, unwrapped, withoutAlias } from './nodes.js';
import { Stage, valueFor } from './staged-reads.js';
import { type Outcome, planOf, runPlan } from './statement.js';

/** Runs in a transaction. */
export type StagedWrite = (context: Context) => Promise<Outcome>;

/**
 * One statement cannot write to secondary tables, nor return rows on every engine. Such a write reads its rows and its
 * computed values first, has the repository write them, and reads back what it returns. Undefined for any other query.
 */
export function stagedWrite(node: OperationNode, { mapping, dialect }: Context): StagedWrite | undefined {
  if (!InsertQueryNode.is(node) && !UpdateQueryNode.is(node) && !DeleteQueryNode.is(node)) return undefined;
  const [table, ...others] = DeleteQueryNode.is(node)
    ? node.from.froms
    : [InsertQueryNode.is(node) ? node.into : node.table];
  const { node: named, alias } = table ? withoutAlias(table) : {};
  const entity = named && TableNode.is(named) && !named.table.schema && mapping.find(named.table.identifier.name);
  if (!table || !entity || entity.key.length === 0 || others.length > 0) return undefined;
  if (node.explain || node.top || node.output || node.endModifiers?.length) return undefined;
  // Each stage repeats the WITH clause, which must therefore only read.
  if (node.with?.expressions.some(({ expression }) => !SelectQueryNode.is(expression))) return undefined;

  const stage = (context: Context): Stage => new Stage(context, entity, alias ?? entity.name, table, node);
  const hasSecondary = entity.secondaryTables.length > 0;
  const lacksReturning = (statement: 'insert' | 'update' | 'delete'): boolean =>
    node.returning !== undefined && !dialect.returning.includes(statement);

  if (InsertQueryNode.is(node)) {
    if (node.onConflict || node.onDuplicateKey || node.orAction || node.replace) {
      const isNeeded = hasSecondary || (node.onDuplicateKey && node.returning);
      return isNeeded && dialect.returning.includes('insert') ? (context) => upsert(stage(context), node) : undefined;
    }
    const isRaw = node.values && !ValuesNode.is(node.values) && !SelectQueryNode.is(node.values);
    return !isRaw && (hasSecondary || lacksReturning('insert')) ? (context) => insert(stage(context), node) : undefined;
  }
  if (UpdateQueryNode.is(node)) {
    const assigned = (node.updates ?? []).map(({ column, value }): Assigned => [columnName(column) ?? '', value]);
    const isNeeded = assigned.some(([name]) => entity.find(name)?.definition.table) || lacksReturning('update');
    return isNeeded ? (context) => update(stage(context), assigned) : undefined;
  }
  const isNeeded = entity.roles.deleted
    ? lacksReturning('update')
    : lacksReturning('delete') || (hasSecondary && node.returning);
  return isNeeded ? (context) => remove(stage(context)) : undefined;
}

async function insert(stage: Stage, node: InsertQueryNode): Promise<Outcome> {
  const { context, entity } = stage;
  const rows = newRows(entity, context.scope, await insertedValues(stage, node));
  await insertMany(context, entity, rows, true);
  const keys = rows.map((row) => entity.key.map(({ index }) => row[index]));
  const { result, outputs } = await stage.returning(keys);
  const last = keys.at(-1)?.[0];
  const isCounted = entity.key[0]?.definition.generated && (typeof last === 'bigint' || typeof last === 'number');
  return { result: { ...result, insertId: isCounted ? BigInt(last) : undefined }, outputs };
}

async function insertedValues(stage: Stage, node: InsertQueryNode): Promise<object[]> {
  const names = (node.columns ?? []).map(({ column }) => column.name);
  if (node.values && SelectQueryNode.is(node.values)) return stage.selected(names, node.values);
  const inputs: object[] = [];
  for (const cells of cellsOf(node)) {
    const [plain, computed] = partition(cells);
    inputs.push({ ...plain, ...(await stage.evaluate(computed)) });
  }
  return inputs;
}

/** Only the engine can say which rows were new, so the statement runs as it is, and tells its keys. */
async function upsert(stage: Stage, node: InsertQueryNode): Promise<Outcome> {
  const { context, entity } = stage;
  const selections = entity.key.map((field) => SelectionNode.create(stage.column(field)));
  const plan = planOf(context, { ...node, returning: { kind: 'ReturningNode', selections } }, { isStaged: true });
  const keys = (await runPlan(context, plan)).result.rows.map((raw) => keyIn(entity, raw));
  await addSecondaryRows(context, entity, keys);
  return stage.returning(keys);
}

async function update(stage: Stage, assigned: readonly Assigned[]): Promise<Outcome> {
  const { context, entity } = stage;
  const [plain, computed] = partition(assigned);
  const shared = changedValues(entity, plain);
  const rows = await stage.lockRows(computed);
  for (const chunk of chunksOf(rows, computed.length > 0 ? 1 : keysPerStatement)) {
    const own = computed.map(([name], index) => [name, valueFor(entity.field(name), chunk[0]?.values[index])]);
    const changes = own.length > 0 ? changedValues(entity, { ...plain, ...Object.fromEntries(own) }) : shared;
    await updateRows(context, entity, { action: 'update', where: withKeys(entity, keysOf(chunk)), changes });
  }
  return stage.returning(keysOf(rows));
}

async function remove(stage: Stage): Promise<Outcome> {
  const { context, entity } = stage;
  const flag = entity.roles.deleted;
  // A client that sees deleted rows does not delete them again.
  const rows = await stage.lockRows(flag ? [[flag.name, stage.column(flag)]] : []);
  const keys = keysOf(rows.filter(({ values: [deleted = null] }) => deleted === null || !flag?.decode(deleted)));
  const conditions = [...chunksOf(keys, keysPerStatement)].map((chunk) => withKeys(entity, chunk));
  if (flag) {
    for (const where of conditions) await updateRows(context, entity, { action: 'delete', where, changes: [] });
    return stage.returning(keys, { ...context.scope, withDeleted: true });
  }
  const outcome = await stage.returning(keys);
  for (const where of conditions) await removeRows(context, entity, where);
  return outcome;
}

/** Parts the app's own values from those that the database must work out. */
function partition(assigned: readonly Assigned[]): [plain: object, computed: Assigned[]] {
  const plain = assigned.flatMap(([name, wrapped]) => {
    const node = unwrapped(wrapped);
    return ValueNode.is(node) ? [[name, node.value]] : [];
  });
  return [Object.fromEntries(plain), assigned.filter(([, node]) => !isValue(node))];
}

function keysOf(rows: readonly { readonly key: Stored[] }[]): Stored[][] {
  return rows.map(({ key }) => key);
}
