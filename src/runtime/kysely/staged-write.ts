import {
  ColumnNode,
  DeleteQueryNode,
  FromNode,
  InsertQueryNode,
  type OperationNode,
  ReferenceNode,
  SelectionNode,
  SelectModifierNode,
  SelectQueryNode,
  TableNode,
  UpdateQueryNode,
  ValueNode,
  ValuesNode,
  WhereNode,
} from 'kysely';
import type { Result, Stored } from '../../../dialects/api/runtime.js';
import { type ClientContext, type EntityContext, includingDeleted } from '../context.js';
import type { MappedField } from '../mapping.js';
import { chunksOf, keysPerStatement } from '../parameters.js';
import { keyIn, withKeys } from '../repository/select.js';
import { addSecondaryRows } from '../repository/write/assign.js';
import { insertMany } from '../repository/write/insert.js';
import { removeRows, updateRows } from '../repository/write/update.js';
import { changedValues, keyText, newRows, type Values } from '../wires/rows.js';
import { columnName } from './columns.js';
import { type Assigned, cellsOf } from './insert.js';
import { aliased, isValue, separated, spliced, unscopable, valueIn, withoutAlias } from './nodes.js';
import { runStatement, type StatementResult, scopeStatement } from './statement.js';

/** A write that takes several statements. It must run in a transaction. */
export type StagedWrite = (context: ClientContext) => Promise<StatementResult>;

/**
 * One statement cannot write to secondary tables, nor return rows on every engine. Such a write reads its rows and its
 * computed values first, has the repository write them, and reads back what it returns. Undefined for any other query.
 */
export function stagedWrite(node: OperationNode, { mapping, dialect }: ClientContext): StagedWrite | undefined {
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

  const stages = (context: ClientContext): WriteStages =>
    new WriteStages({ ...context, entity }, alias ?? entity.name, table, node);
  const hasSecondary = entity.secondaryTables.length > 0;
  const lacksReturning = (statement: 'insert' | 'update' | 'delete'): boolean =>
    node.returning !== undefined && !dialect.returning.includes(statement);

  if (InsertQueryNode.is(node)) {
    if (node.onConflict || node.onDuplicateKey || node.orAction || node.replace) {
      const isNeeded = hasSecondary || (node.onDuplicateKey && node.returning);
      return isNeeded && dialect.returning.includes('insert') ? (context) => stages(context).upsert(node) : undefined;
    }
    const isRaw = node.values && !ValuesNode.is(node.values) && !SelectQueryNode.is(node.values);
    // Citus copies the rows of a query to their shards, which row-level security forbids.
    const isBound = entity.distributedBy && mapping.definition.rowLevelSecurity && !mapping.isExemptFromPolicies;
    const isNeeded =
      hasSecondary || lacksReturning('insert') || (isBound && node.values && SelectQueryNode.is(node.values));
    return !isRaw && isNeeded ? (context) => stages(context).insert(node) : undefined;
  }
  if (UpdateQueryNode.is(node)) {
    const assigned = (node.updates ?? []).map(({ column, value }): Assigned => [columnName(column) ?? '', value]);
    const isNeeded = assigned.some(([name]) => entity.find(name)?.definition.table) || lacksReturning('update');
    return isNeeded ? (context) => stages(context).update(assigned) : undefined;
  }
  const isNeeded = entity.roles.deleted
    ? lacksReturning('update')
    : lacksReturning('delete') || (hasSecondary && node.returning);
  return isNeeded ? (context) => stages(context).remove() : undefined;
}

type WriteNode = InsertQueryNode | UpdateQueryNode | DeleteQueryNode;
type SelectParts = Omit<SelectQueryNode, 'kind'>;

/** The statements of a staged write. Its SELECTs go through `scopeStatement` like an app's own. */
class WriteStages {
  constructor(
    private readonly context: EntityContext,
    private readonly name: string,
    private readonly table: OperationNode,
    private readonly write: WriteNode,
  ) {}

  async insert(node: InsertQueryNode): Promise<StatementResult> {
    const { entity } = this.context;
    const rows = newRows(entity, this.context.scope, await this.#insertedValues(node));
    await insertMany(this.context, rows, true);
    const keys = rows.map((row) => entity.key.map(({ index }) => row[index]));
    const { result, outputs } = await this.#returning(keys);
    const last = keys.at(-1)?.[0];
    const isCounted = entity.key[0]?.definition.generated && (typeof last === 'bigint' || typeof last === 'number');
    return { result: { ...result, insertId: isCounted ? BigInt(last) : undefined }, outputs };
  }

  async #insertedValues(node: InsertQueryNode): Promise<object[]> {
    const names = (node.columns ?? []).map(({ column }) => column.name);
    if (node.values && SelectQueryNode.is(node.values)) return this.#selected(names, node.values);
    const inputs: object[] = [];
    for (const cells of cellsOf(node)) {
      const [plain, computed] = partition(cells);
      const fields = computed.map(([name]) => name);
      // A SELECT without FROM evaluates the expressions.
      const [values] = fields.length > 0 ? await this.#selected(fields, { selections: selectionsOf(computed) }) : [];
      inputs.push({ ...plain, ...values });
    }
    return inputs;
  }

  /** Only the engine knows which rows conflict, so the INSERT runs as written, with RETURNING for its keys. */
  async upsert(node: InsertQueryNode): Promise<StatementResult> {
    const { entity } = this.context;
    const selections = entity.key.map((field) => SelectionNode.create(this.#column(field)));
    const returningKeys: InsertQueryNode = { ...node, returning: { kind: 'ReturningNode', selections } };
    const scoped = scopeStatement(this.context, returningKeys, { isStaged: true });
    const keys = (await runStatement(this.context, scoped)).result.rows.map((raw) => keyIn(entity, raw));
    await addSecondaryRows(this.context, keys);
    return this.#returning(keys);
  }

  async update(assigned: readonly Assigned[]): Promise<StatementResult> {
    const { entity } = this.context;
    const [plain, computed] = partition(assigned);
    const shared = changedValues(entity, plain);
    const rows = await this.#lockRows(computed);
    for (const chunk of chunksOf(rows, computed.length > 0 ? 1 : keysPerStatement)) {
      const own = computed.map(([name], index) => [name, entity.field(name).fromComputed(chunk[0]?.values[index])]);
      const changes = own.length > 0 ? changedValues(entity, { ...plain, ...Object.fromEntries(own) }) : shared;
      await updateRows(this.context, { action: 'update', where: withKeys(entity, keysOf(chunk)), changes });
    }
    return this.#returning(keysOf(rows));
  }

  async remove(): Promise<StatementResult> {
    const { entity } = this.context;
    const flag = entity.roles.deleted;
    // A client that sees deleted rows does not delete them again.
    const rows = await this.#lockRows(flag ? [[flag.name, this.#column(flag)]] : []);
    const keys = keysOf(rows.filter(({ values: [deleted = null] }) => deleted === null || !flag?.decode(deleted)));
    const conditions = [...chunksOf(keys, keysPerStatement)].map((chunk) => withKeys(entity, chunk));
    if (flag) {
      for (const where of conditions) await updateRows(this.context, { action: 'delete', where, changes: [] });
      return this.#returning(keys, includingDeleted(this.context));
    }
    const outcome = await this.#returning(keys);
    for (const where of conditions) await removeRows(this.context, where);
    return outcome;
  }

  #column(field: MappedField): ReferenceNode {
    return ReferenceNode.create(ColumnNode.create(field.name), TableNode.create(this.name));
  }

  /** The rows of a query, as values for the named fields. */
  async #selected(names: readonly string[], query: SelectParts): Promise<object[]> {
    const fields = names.map((name) => this.context.entity.field(name));
    if (query.with && this.write.with) throw unscopable('WITH on both this insert and its query', 'keep one of them');
    const { result, outputs } = await this.#read(query, fields);
    if (outputs.length !== fields.length)
      throw unscopable('an insert whose query does not give one column for each of its columns');
    return result.rows.map((raw) =>
      Object.fromEntries(fields.map((field, index) => [field.name, field.fromComputed(raw[index])])),
    );
  }

  /** Locks the rows that an update or a delete is for, and works out expressions on each. */
  async #lockRows(computed: readonly Assigned[]): Promise<{ key: Stored[]; values: readonly unknown[] }[]> {
    const { context, write } = this;
    const { entity } = context;
    if (InsertQueryNode.is(write)) throw new Error('an insert has no rows to lock');
    const others = DeleteQueryNode.is(write) ? write.using?.tables : write.from?.froms;
    const { joins, where, orderBy, limit } = write;
    const matching = { from: FromNode.create([this.table, ...(others ?? [])]), joins, where, orderBy, limit };
    if (entity.secondaryTables.length > 0 && context.dialect.rowLocks === 'throughDerivedTables') {
      // FOR UPDATE inner-joins the secondary tables, and would skip a row that raw SQL inserted without them.
      const { result } = await this.#read({ ...matching, selections: this.#keySelections });
      const keys = result.rows.map((raw) => keyIn(entity, raw));
      await addSecondaryRows(context, keys);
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
  async #returning(keys: readonly Values[], context = this.context): Promise<StatementResult> {
    const { entity } = context;
    const skipped = entity.key.length;
    const from = FromNode.create([this.table]);
    const found = new Map<string, readonly unknown[]>();
    let described: Pick<StatementResult, 'outputs'> & Pick<Result, 'columns'> = { outputs: [], columns: () => [] };
    for (const chunk of this.write.returning ? chunksOf(keys, keysPerStatement) : []) {
      const selections = [...this.#keySelections, ...(this.write.returning?.selections ?? [])];
      const tests = chunk.map((key) => this.#hasKey(key));
      const where = WhereNode.create(separated(tests, ' or '));
      const { result, outputs } = await this.#read({ from, selections, where }, [], context);
      for (const raw of result.rows) found.set(keyText(keyIn(entity, raw)), raw.slice(skipped));
      described = { outputs: outputs.slice(skipped), columns: () => result.columns().slice(skipped) };
    }
    const rows = keys.map((key) => found.get(keyText(key))).filter((row) => row !== undefined);
    return { result: { rows, affected: keys.length, columns: described.columns }, outputs: described.outputs };
  }

  get #keySelections(): SelectionNode[] {
    return this.context.entity.key.map((field, index) =>
      SelectionNode.create(aliased(this.#column(field), `hope_db_key_${index}`)),
    );
  }

  #hasKey(key: Values): OperationNode {
    const tests = this.context.entity.key.map((field, index) =>
      spliced(this.#column(field), ' = ', ValueNode.create(key[index])),
    );
    return separated(tests, ' and ');
  }

  #read(query: SelectParts, expected: MappedField[] = [], context = this.context): Promise<StatementResult> {
    const node: SelectQueryNode = { kind: 'SelectQueryNode', ...query, with: query.with ?? this.write.with };
    return runStatement(
      context,
      scopeStatement(context, node, { expected, choosesRowsToWrite: true, keepsJson: expected.length > 0 }),
    );
  }
}

function selectionsOf(computed: readonly Assigned[]): SelectionNode[] {
  return computed.map(([, node], index) => SelectionNode.create(aliased(node, `hope_db_value_${index}`)));
}

/** Separates plain values from SQL expressions. */
function partition(assigned: readonly Assigned[]): [plain: object, computed: Assigned[]] {
  const plain = assigned.flatMap(([name, node]) => (isValue(node) ? [[name, valueIn(node)]] : []));
  return [Object.fromEntries(plain), assigned.filter(([, node]) => !isValue(node))];
}

function keysOf(rows: readonly { readonly key: Stored[] }[]): Stored[][] {
  return rows.map(({ key }) => key);
}
