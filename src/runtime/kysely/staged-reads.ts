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
import type { Relation } from '../mapping.js';
import { chunksOf, keysPerStatement } from '../parameters.js';
import type { Field } from '../relation.js';
import { keyIn } from '../repository/select.js';
import { addSecondaryRows } from '../repository/update.js';
import { literalOf } from '../values/codec.js';
import { identity } from '../wires/references.js';
import type { Values } from '../wires/rows.js';
import type { Assigned } from './insert.js';
import { aliased, separated, spliced, unscopable } from './nodes.js';
import { type Outcome, planOf, runPlan } from './statement.js';
import { placesOf } from './values.js';

type Write = InsertQueryNode | UpdateQueryNode | DeleteQueryNode;

/** The reads around a staged write. They are built as an app would build them, and so are scoped like any other. */
export class Stage {
  constructor(
    readonly context: Context,
    readonly entity: Relation,
    private readonly name: string,
    private readonly table: OperationNode,
    private readonly write: Write,
  ) {}

  column(field: Field): ReferenceNode {
    return ReferenceNode.create(ColumnNode.create(field.name), TableNode.create(this.name));
  }

  /** The values of expressions that stand alone, by the names of the fields that they are for. */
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
      // The locking read passes over a row that hand-written SQL left without its secondary rows.
      const { result } = await this.#read({ ...matching, selections: this.#keySelections });
      await addSecondaryRows(
        context,
        entity,
        result.rows.map((raw) => keyIn(entity, raw)),
      );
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
    return [...new Map(rows.map((row) => [identity(row.key), row])).values()];
  }

  /** The write's outcome, given the keys of its rows. */
  async returning(keys: readonly Values[], scope = this.context.scope): Promise<Outcome> {
    const { entity } = this;
    const skipped = entity.key.length;
    const found = new Map<string, readonly unknown[]>();
    let described: Pick<Outcome, 'outputs'> & Pick<Result, 'columns'> = { outputs: [], columns: () => [] };
    for (const chunk of this.write.returning ? chunksOf(keys, keysPerStatement) : []) {
      const selections = [...this.#keySelections, ...(this.write.returning?.selections ?? [])];
      const where = WhereNode.create(
        separated(
          chunk.map((key) => this.#hasKey(key)),
          ' or ',
        ),
      );
      const { result, outputs } = await this.#read(
        { from: FromNode.create([this.table]), selections, where },
        [],
        scope,
      );
      for (const raw of result.rows) found.set(identity(keyIn(entity, raw)), raw.slice(skipped));
      described = { outputs: outputs.slice(skipped), columns: () => result.columns().slice(skipped) };
    }
    const rows = keys.map((key) => found.get(identity(key))).filter((row) => row !== undefined);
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
    expected: readonly Field[] = [],
    scope = this.context.scope,
  ): Promise<Outcome> {
    const context = { ...this.context, scope };
    const node: SelectQueryNode = { kind: 'SelectQueryNode', ...query, with: query.with ?? this.write.with };
    return runPlan(context, planOf(context, node, { expected }));
  }
}

/** A computed value as the app would give it, rounded as its column would round it. */
export function valueFor(field: Field, raw: unknown): unknown {
  if (raw === null) return null;
  const places = placesOf(field);
  const number = places === undefined ? undefined : parseDecimal(literalOf(raw));
  return field.fromLiteral(number ? formatDecimal(rescale(number, places ?? 0)) : literalOf(raw));
}

function selectionsOf(computed: readonly Assigned[]): SelectionNode[] {
  return computed.map(([, node], index) => SelectionNode.create(aliased(node, `hope_db_value_${index}`)));
}
