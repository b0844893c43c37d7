import type { CompiledQuery, QueryCompiler, QueryId, RootOperationNode } from 'kysely';
import { HopeDbError } from '../../errors.js';
import type { ClientContext } from '../context.js';
import { type StagedWrite, stagedWrite } from './staged-write.js';
import { type ScopedStatement, scopeStatement } from './statement.js';

const scopedQueries = new WeakMap<
  CompiledQuery,
  { readonly scoped: ScopedStatement | StagedWrite; reusableBy: ClientContext | undefined }
>();

/**
 * Scopes queries as they are compiled. A Kysely plugin would not do: `withoutPlugins` removes it, and it sees each
 * subquery twice, once without the query around it.
 */
export class ScopingCompiler implements QueryCompiler {
  constructor(private readonly context: ClientContext) {}

  compileQuery(node: RootOperationNode, queryId: QueryId): CompiledQuery {
    const scoped = this.#scope(node, queryId);
    // A staged write has no single statement. Its placeholder is invalid SQL, so that nobody can run it by mistake.
    const compiled =
      'compiled' in scoped ? scoped.compiled : { sql: '<several statements>', parameters: [], query: node, queryId };
    scopedQueries.set(compiled, { scoped, reusableBy: this.context });
    return compiled;
  }

  /** A query compiled for another client is scoped again. So is a write that has run, for new keys and times. */
  take(compiled: CompiledQuery): ScopedStatement | StagedWrite {
    const known = scopedQueries.get(compiled);
    if (!known) return { compiled, outputs: [], preparation: { references: [], inserts: [] } };
    if (known.reusableBy !== this.context) return this.#scope(compiled.query, compiled.queryId);
    if ('compiled' in known.scoped && known.scoped.preparation.written) known.reusableBy = undefined;
    return known.scoped;
  }

  #scope(node: RootOperationNode, queryId: QueryId): ScopedStatement | StagedWrite {
    try {
      return stagedWrite(node, this.context) ?? scopeStatement(this.context, node, {}, queryId);
    } catch (error) {
      if (!(error instanceof RangeError && error.message.includes('call stack'))) throw error;
      throw new HopeDbError('a $kysely query is nested too deep', {
        hint: 'each term of a long AND or OR nests one level; use "in", or combine the terms in groups',
      });
    }
  }
}
