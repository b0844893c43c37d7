import {
  type CompiledQuery,
  type OperationNode,
  type QueryId,
  QueryNode,
  RawNode,
  type RootOperationNode,
  TableNode,
} from 'kysely';
import type { Result, Statement } from '../../../dialects/api/runtime.js';
import { type ClientContext, forEntity, write } from '../context.js';
import { prepareKeys } from '../wires/keys.js';
import { verifyReferences } from '../wires/references.js';
import { batchesOf, runBatches } from './batches.js';
import { expression } from './expression.js';
import { Frame, type OutputColumn, type Preparation, type QueryOptions } from './frame.js';
import { PendingKey } from './insert.js';
import { mapChildren, unscopable } from './nodes.js';
import { query } from './query.js';
import { isGuarded, notScoped, refuseTenantTables } from './raw/tables.js';

/** A statement with its tenant and soft-delete conditions added, ready to run. */
export interface ScopedStatement {
  readonly compiled: CompiledQuery;
  /** Run in its place, when it is an insert with more parameters than the engine takes. */
  readonly batches?: readonly Statement[] | undefined;
  readonly outputs: readonly OutputColumn[];
  readonly preparation: Preparation;
}

/** What a statement gave, and what is known of its columns. */
export interface StatementResult {
  readonly result: Result;
  readonly outputs: readonly OutputColumn[];
}

export function scopeStatement(
  context: ClientContext,
  node: RootOperationNode,
  options: QueryOptions = {},
  queryId: QueryId = { queryId: '' },
): ScopedStatement {
  const frame = new Frame(context, { references: [], inserts: [] }, query);
  if (!QueryNode.is(node) && !RawNode.is(node)) throw unscopable('changes to the schema', 'make them in the protos');
  if (RawNode.is(node)) refuseTenantTables(node, frame);
  const rewrite = () =>
    RawNode.is(node) ? { node: rawStatement(node, frame), outputs: [] } : query(node, frame, options);
  const { columnForms } = context.dialect;
  const mayWrite = node.kind !== 'SelectQueryNode' || options.choosesRowsToWrite;
  const rewritten = mayWrite && columnForms ? columnForms.assumingNothing(rewrite) : rewrite();
  const compiled = { ...context.dialect.createCompiler().compileQuery(rewritten.node, queryId), query: node };
  const batches = batchesOf(compiled, rewritten.node, context.dialect);
  return { compiled, batches, outputs: rewritten.outputs, preparation: frame.preparation };
}

export async function runStatement(
  context: ClientContext,
  { compiled, batches, outputs, preparation }: ScopedStatement,
): Promise<StatementResult> {
  const { references, inserts, written } = preparation;
  await verifyReferences(context, references);
  for (const { entity, rows } of inserts) await prepareKeys(forEntity(context, entity.name), rows);
  const send = (through: ClientContext, { sql, parameters: pending = [] }: Statement): Promise<Result> => {
    const parameters = pending.map((value) => (value instanceof PendingKey ? value.row[value.index] : value));
    const statement = { sql, parameters };
    return written ? write(forEntity(through, written.name), statement) : through.channel.run(statement);
  };
  return { result: await (batches ? runBatches(context, batches, send) : send(context, compiled)), outputs };
}

/** Raw SQL and the tables and columns that it names are passed on as written. Queries embedded in it are scoped. */
function rawStatement(node: RawNode, frame: Frame): RawNode {
  return mapChildren(node, (child): OperationNode => {
    if (RawNode.is(child)) return rawStatement(child, frame);
    if (TableNode.is(child)) return rawTable(child, frame.context);
    return child.kind === 'ReferenceNode' ? child : expression(child, frame).node;
  });
}

/** `sql.table('product')` looks like the scoped table, but an engine that ignores case would take it for the real one. */
function rawTable(node: TableNode, context: ClientContext): TableNode {
  const { name } = node.table.identifier;
  const { mapping } = context;
  if (isGuarded(context) || !(mapping.find(name)?.roles.tenant_id || mapping.isTenantTable(name))) return node;
  throw notScoped(name);
}
