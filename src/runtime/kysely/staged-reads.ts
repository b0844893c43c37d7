import {
  ColumnNode,
  DeleteQueryNode,
  FromNode,
  InsertQueryNode,
  type OperationNode,
  ReferenceNode,
  SelectionNode,
  SelectModifierNode,
  type SelectQueryNode,
  TableNode,
  type UpdateQueryNode,
  ValueNode,
  WhereNode,
} from 'kysely';
import type { Result, Stored } from '../../../dialects/api/runtime.js';
import { formatDecimal, parseDecimal, rescale } from '../../model/decimal.js';
import type { Context } from '../context.js';
import { chunksOf, keysPerStatement } from '../parameters.js';
import type { MappedField, Relation } from '../relation.js';
import { keyIn } from '../repository/select.js';
import { addSecondaryRows } from '../repository/update.js';
import { literalOf } from '../values/codec.js';
import { keyText } from '../wires/references.js';
import type { Values } from '../wires/rows.js';
import type { Assigned } from './insert.js';
import { aliased, separated, spliced, unscopable } from './nodes.js';
import { runStatement, type StatementResult, scopeStatement } from './statement.js';
import { placesOf } from './values.js';

type WriteNode = InsertQueryNode | UpdateQueryNode | DeleteQueryNode;

/** The SELECTs before and after a staged write. They go through `scopeStatement` like an app's own. */
export class StagedReads {
  constructor(
    readonly context: Context,
    readonly entity: Relation,
    private readonly name: string,
    private readonly table: OperationNode,
    private readonly write: WriteNode,
  ) {}

  column(field: MappedField): ReferenceNode {
    return ReferenceNode.create(ColumnNode.create(field.name), TableNode.create(this.name));
  }

  /** Evaluates expressions with a SELECT that has no FROM. The result is keyed by field name. */
  async evaluate(computed: readonly Assigned[]): Promise<object | undefined> {
    if (computed.length === 0) return undefined;
    const names = computed.map(([name]) => name);
    return (await this.selected(names, { kind: 'SelectQueryNode', selections: selectionsOf(computed) }))[0];
  }

  /** The rows of a query, as values for the named fields. */
  async selected(names: readonly string[], query: SelectQueryNode): Promise<object[]> {
    const fields = names.map((name) => this.entity.field(name));
    if (query.with && this.write.with) throw unscopable('WITH on both this insert and its query', 'keep one of them');
    const { result, outputs } = await this.#read(query, fields);
    if (outputs.length !== fields.length)
      throw unscopable('an insert whose query does not give one column for each of its columns');
    return result.rows.map((raw) =>
      Object.fromEntries(fields.map((field, index) => [field.name, valueFor(field, raw[index])])),
    );
  }

  /** Locks the rows that an update or a delete is for, and works out expressions on each. */
  async lockRows(computed: readonly Assigned[]): Promise<{ key: Stored[]; values: readonly unknown[] }[]> {
    const { context, entity, write } = this;
    if (InsertQueryNode.is(write)) throw new Error('an insert has no rows to lock');
    const others = DeleteQueryNode.is(write) ? write.using?.tables : write.from?.froms;
    const { joins, where, orderBy, limit } = write;
    const matching = { from: FromNode.create([this.table, ...(others ?? [])]), joins, where, orderBy, limit };
    if (entity.secondaryTables.length > 0 && context.dialect.rowLocks === 'throughDerivedTables') {
      // FOR UPDATE inner-joins the secondary tables, and would skip a row that raw SQL inserted without them.
      const { result } = await this.#read({ ...matching, selections: this.#keySelections });
      const keys = result.rows.map((raw) => keyIn(entity, raw));
      await addSecondaryRows(context, entity, keys);
    }
    const { result } = await this.#read(
      {
        ...matching,
        selections: [...this.#keySelections, ...selectionsOf(computed)],
        endModifiers: [SelectModifierNode.create('ForUpdate')],
      },
      [...entity.key, ...computed.map(([name]) => entity.field(name))],
    );
    const rows = result.rows.map((raw) => ({ key: keyIn(entity, raw), values: raw.slice(entity.key.length) }));
    // A join may give a row more than once.
    return [...new Map(rows.map((row) => [keyText(row.key), row])).values()];
  }

  /** Emulates RETURNING by selecting the rows with these keys. */
  async returning(keys: readonly Values[], scope = this.context.scope): Promise<StatementResult> {
    const { entity } = this;
    const skipped = entity.key.length;
    const found = new Map<string, readonly unknown[]>();
    let described: Pick<StatementResult, 'outputs'> & Pick<Result, 'columns'> = { outputs: [], columns: () => [] };
    for (const chunk of this.write.returning ? chunksOf(keys, keysPerStatement) : []) {
      const selections = [...this.#keySelections, ...(this.write.returning?.selections ?? [])];
      const tests = chunk.map((key) => this.#hasKey(key));
      const query = {
        from: FromNode.create([this.table]),
        selections,
        where: WhereNode.create(separated(tests, ' or ')),
      };
      const { result, outputs } = await this.#read(query, [], scope);
      for (const raw of result.rows) found.set(keyText(keyIn(entity, raw)), raw.slice(skipped));
      described = { outputs: outputs.slice(skipped), columns: () => result.columns().slice(skipped) };
    }
    const rows = keys.map((key) => found.get(keyText(key))).filter((row) => row !== undefined);
    return { result: { rows, affected: keys.length, columns: described.columns }, outputs: described.outputs };
  }

  get #keySelections(): SelectionNode[] {
    return this.entity.key.map((field, index) =>
      SelectionNode.create(aliased(this.column(field), `hope_db_key_${index}`)),
    );
  }

  #hasKey(key: Values): OperationNode {
    const tests = this.entity.key.map((field, index) =>
      spliced(this.column(field), ' = ', ValueNode.create(key[index])),
    );
    return separated(tests, ' and ');
  }

  #read(
    query: Omit<SelectQueryNode, 'kind'>,
    expected: readonly MappedField[] = [],
    scope = this.context.scope,
  ): Promise<StatementResult> {
    const context = { ...this.context, scope };
    const node: SelectQueryNode = { kind: 'SelectQueryNode', ...query, with: query.with ?? this.write.with };
    return runStatement(context, scopeStatement(context, node, { expected }));
  }
}

/** A computed value as the app would give it, rounded as its column would round it. */
export function valueFor(field: MappedField, raw: unknown): unknown {
  if (raw === null) return null;
  const places = placesOf(field);
  const number = places === undefined ? undefined : parseDecimal(literalOf(raw));
  return field.fromLiteral(number ? formatDecimal(rescale(number, places ?? 0)) : literalOf(raw));
}

function selectionsOf(computed: readonly Assigned[]): SelectionNode[] {
  return computed.map(([, node], index) => SelectionNode.create(aliased(node, `hope_db_value_${index}`)));
}
