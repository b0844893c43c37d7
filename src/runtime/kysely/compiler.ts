import type { CompiledQuery, QueryCompiler, QueryId, RootOperationNode } from 'kysely';
import type { Context } from '../context.js';
import { type StagedWrite, stagedWrite } from './staged-write.js';
import { type Plan, planOf } from './statement.js';

const plans = new WeakMap<CompiledQuery, { readonly plan: Plan | StagedWrite; reusableBy: Context | undefined }>();

/**
 * Scopes queries as they are compiled. A plugin could be taken off with `withoutPlugins`, and would see each subquery
 * twice, once of them out of its context.
 */
export class ScopingCompiler implements QueryCompiler {
  readonly #context: Context;

  constructor(context: Context) {
    this.#context = context;
  }

  compileQuery(node: RootOperationNode, queryId: QueryId): CompiledQuery {
    const plan = this.#plan(node, queryId);
    // Not SQL, so that nobody runs a part of the write for the whole.
    const compiled =
      'compiled' in plan ? plan.compiled : { sql: '<several statements>', parameters: [], query: node, queryId };
    plans.set(compiled, { plan, reusableBy: this.#context });
    return compiled;
  }

  /** A query that was compiled for another client is scoped anew, and so is one whose stamps or keys have been used. */
  take(compiled: CompiledQuery): Plan | StagedWrite {
    const known = plans.get(compiled);
    if (!known) return { compiled, outputs: [], preparation: { checks: [], inserts: [] } };
    if (known.reusableBy !== this.#context) return this.#plan(compiled.query, compiled.queryId);
    if ('compiled' in known.plan && known.plan.preparation.written) known.reusableBy = undefined;
    return known.plan;
  }

  #plan(node: RootOperationNode, queryId: QueryId): Plan | StagedWrite {
    return stagedWrite(node, this.#context) ?? planOf(this.#context, node, {}, queryId);
  }
}
