import {
  type CompiledQuery,
  InsertQueryNode,
  type OperationNode,
  QueryNode,
  RawNode,
  ValueNode,
  ValuesNode,
} from 'kysely';
import type { Result, RuntimeDialect, Statement } from '../../../dialects/api/runtime.js';
import { HopeDbError } from '../../errors.js';
import { atomically, type ClientContext } from '../context.js';
import { chunksOf } from '../parameters.js';
import { childrenOf } from './nodes.js';

/** Splits an insert that has more parameters than the engine takes. Undefined for a statement that fits. */
export function batchesOf(
  { parameters, query, queryId }: CompiledQuery,
  scoped: OperationNode,
  dialect: RuntimeDialect,
): Statement[] | undefined {
  const { maxParameters, title } = dialect;
  if (parameters.length <= maxParameters) return undefined;
  const tooMany = (hint: string): Error =>
    new HopeDbError(`a $kysely statement has ${parameters.length} values, and ${title} takes ${maxParameters}`, {
      hint,
    });
  if (!InsertQueryNode.is(scoped) || !scoped.values || !ValuesNode.is(scoped.values) || scoped.explain)
    throw tooMany(
      'send fewer at once; only an insert of listed rows and the "in" list of a column may have any number',
    );
  // A later batch would see the rows of the earlier ones.
  if (childrenOf(query).some(hasQuery))
    throw tooMany('an insert with a subquery or WITH cannot be split; read those values first, or insert fewer rows');

  const rows = scoped.values.values;
  const counts = rows.map(countParameters);
  const room = maxParameters - (parameters.length - counts.reduce((sum, count) => sum + count, 0));
  const size = Math.floor(room / counts.reduce((most, count) => Math.max(most, count), 1));
  if (size < 1) throw tooMany('even one of its rows has too many');
  return Array.from(chunksOf(rows, size), (batch) =>
    dialect.createCompiler().compileQuery({ ...scoped, values: ValuesNode.create(batch) }, queryId),
  );
}

/** Runs them in one transaction, and gives the result that one statement would have had. */
export function runBatches(
  context: ClientContext,
  batches: readonly Statement[],
  send: (context: ClientContext, statement: Statement) => Promise<Result>,
): Promise<Result> {
  return atomically(context, async (inner) => {
    const results: Result[] = [];
    for (const batch of batches) results.push(await send(inner, batch));
    const ids = results.flatMap(({ insertId }) => insertId || []);
    return {
      rows: results.flatMap(({ rows }) => rows),
      affected: results.reduce((sum, { affected }) => sum + affected, 0),
      insertId: context.dialect.reportsFirstInsertId ? ids[0] : ids.at(-1),
      columns: () => results[0]?.columns() ?? [],
    };
  });
}

function hasQuery(node: OperationNode): boolean {
  const isQuery = RawNode.is(node) ? /\bselect\b/i.test(node.sqlFragments.join(' ')) : QueryNode.is(node);
  return isQuery || childrenOf(node).some(hasQuery);
}

function countParameters(node: OperationNode): number {
  if (ValueNode.is(node)) return node.immediate ? 0 : 1;
  return childrenOf(node).reduce((sum, child) => sum + countParameters(child), 0);
}
