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
import { StagedReads, valueFor } from './staged-reads.js';
import { runStatement, type StatementResult, scopeStatement } from './statement.js';

/** A write that takes several statements. It must run in a transaction. */
export type StagedWrite = (context: Context) => Promise<StatementResult>;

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

  const reads = (context: Context): StagedReads => new StagedReads(context, entity, alias ?? entity.name, table, node);
  const hasSecondary = entity.secondaryTables.length > 0;
  const lacksReturning = (statement: 'insert' | 'update' | 'delete'): boolean =>
    node.returning !== undefined && !dialect.returning.includes(statement);

  if (InsertQueryNode.is(node)) {
    if (node.onConflict || node.onDuplicateKey || node.orAction || node.replace) {
      const isNeeded = hasSecondary || (node.onDuplicateKey && node.returning);
      return isNeeded && dialect.returning.includes('insert') ? (context) => upsert(reads(context), node) : undefined;
    }
    const isRaw = node.values && !ValuesNode.is(node.values) && !SelectQueryNode.is(node.values);
    return !isRaw && (hasSecondary || lacksReturning('insert')) ? (context) => insert(reads(context), node) : undefined;
  }
  if (UpdateQueryNode.is(node)) {
    const assigned = (node.updates ?? []).map(({ column, value }): Assigned => [columnName(column) ?? '', value]);
    const isNeeded = assigned.some(([name]) => entity.find(name)?.definition.table) || lacksReturning('update');
    return isNeeded ? (context) => update(reads(context), assigned) : undefined;
  }
  const isNeeded = entity.roles.deleted
    ? lacksReturning('update')
    : lacksReturning('delete') || (hasSecondary && node.returning);
  return isNeeded ? (context) => remove(reads(context)) : undefined;
}

async function insert(reads: StagedReads, node: InsertQueryNode): Promise<StatementResult> {
  const { context, entity } = reads;
  const rows = newRows(entity, context.scope, await insertedValues(reads, node));
  await insertMany(context, entity, rows, true);
  const keys = rows.map((row) => entity.key.map(({ index }) => row[index]));
  const { result, outputs } = await reads.returning(keys);
  const last = keys.at(-1)?.[0];
  const isCounted = entity.key[0]?.definition.generated && (typeof last === 'bigint' || typeof last === 'number');
  return { result: { ...result, insertId: isCounted ? BigInt(last) : undefined }, outputs };
}

async function insertedValues(reads: StagedReads, node: InsertQueryNode): Promise<object[]> {
  const names = (node.columns ?? []).map(({ column }) => column.name);
  if (node.values && SelectQueryNode.is(node.values)) return reads.selected(names, node.values);
  const inputs: object[] = [];
  for (const cells of cellsOf(node)) {
    const [plain, computed] = partition(cells);
    inputs.push({ ...plain, ...(await reads.evaluate(computed)) });
  }
  return inputs;
}

/** Only the engine knows which rows conflict, so the INSERT runs as written, with RETURNING for its keys. */
async function upsert(reads: StagedReads, node: InsertQueryNode): Promise<StatementResult> {
  const { context, entity } = reads;
  const selections = entity.key.map((field) => SelectionNode.create(reads.column(field)));
  const returningKeys: InsertQueryNode = { ...node, returning: { kind: 'ReturningNode', selections } };
  const scoped = scopeStatement(context, returningKeys, { isStaged: true });
  const keys = (await runStatement(context, scoped)).result.rows.map((raw) => keyIn(entity, raw));
  await addSecondaryRows(context, entity, keys);
  return reads.returning(keys);
}

async function update(reads: StagedReads, assigned: readonly Assigned[]): Promise<StatementResult> {
  const { context, entity } = reads;
  const [plain, computed] = partition(assigned);
  const shared = changedValues(entity, plain);
  const rows = await reads.lockRows(computed);
  for (const chunk of chunksOf(rows, computed.length > 0 ? 1 : keysPerStatement)) {
    const own = computed.map(([name], index) => [name, valueFor(entity.field(name), chunk[0]?.values[index])]);
    const changes = own.length > 0 ? changedValues(entity, { ...plain, ...Object.fromEntries(own) }) : shared;
    await updateRows(context, entity, { action: 'update', where: withKeys(entity, keysOf(chunk)), changes });
  }
  return reads.returning(keysOf(rows));
}

async function remove(reads: StagedReads): Promise<StatementResult> {
  const { context, entity } = reads;
  const flag = entity.roles.deleted;
  // A client that sees deleted rows does not delete them again.
  const rows = await reads.lockRows(flag ? [[flag.name, reads.column(flag)]] : []);
  const keys = keysOf(rows.filter(({ values: [deleted = null] }) => deleted === null || !flag?.decode(deleted)));
  const conditions = [...chunksOf(keys, keysPerStatement)].map((chunk) => withKeys(entity, chunk));
  if (flag) {
    for (const where of conditions) await updateRows(context, entity, { action: 'delete', where, changes: [] });
    return reads.returning(keys, { ...context.scope, withDeleted: true });
  }
  const outcome = await reads.returning(keys);
  for (const where of conditions) await removeRows(context, entity, where);
  return outcome;
}

/** Separates plain values from SQL expressions. */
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
