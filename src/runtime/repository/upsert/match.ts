import type { Result, Stored } from '../../../../dialects/api/runtime.js';
import { groupBy } from '../../../group-by.js';
import { type EntityContext, tenantSpanned } from '../../context.js';
import { invalid, ValidationError } from '../../errors.js';
import type { MappedEntity, MappedField } from '../../mapping.js';
import { literalOf } from '../../values/codec.js';
import { Comparison } from '../../values/comparison.js';
import { isList } from '../../values/guards.js';
import { textOf, type Values, varies } from '../../wires/rows.js';
import { any } from '../logic.js';
import { columnList, requireKey } from '../options.js';
import { allOf, type Condition, keyIn, lookingUp, select, withValues } from '../select.js';
import { branchLength, charactersPerStatement, listedLength, rowsThatFit, runsOf } from '../write/batches.js';
import { rowsPerCase } from '../write/update-each.js';

type UniqueKey = MappedEntity['uniqueKeys'][number];

/** How an upsert finds the row that it updates. */
export class RowMatch {
  /** The tenant is always among them, whether or not the unique key has it. */
  readonly fields: readonly MappedField[];
  /** The unique key that they include. */
  readonly key: UniqueKey;
  /** A row without the key that the database would give it is simply new. */
  readonly #generated: readonly MappedField[];

  constructor(
    private readonly entity: MappedEntity,
    on: unknown,
  ) {
    requireKey(entity);
    ({ fields: this.fields, key: this.key } = readOn(entity, on));
    const isGenerated = ({ definition }: MappedField) => definition.generated ?? definition.defaultSql;
    this.#generated = on === undefined ? this.fields.filter(isGenerated) : [];
  }

  isNew(row: Values): boolean {
    return this.#generated.some(({ index }) => (row[index] ?? null) === null);
  }

  /** `place` is the row's index among several. */
  requireFields(row: Values, place?: number): void {
    const isAbsent = ({ index }: MappedField): boolean => (row[index] ?? null) === null;
    if (!this.fields.some(isAbsent) || this.isNew(row)) return;
    const absent = this.fields.filter(isAbsent);
    const at = place === undefined ? {} : { row: place };
    const issues = absent.map(({ name }) => ({ field: name, reason: 'is needed to find the row', ...at }));
    throw new ValidationError(this.entity.name, issues);
  }

  /** Refuses rows that lack a value to be found by, or that have the same ones. */
  requireDistinct(rows: readonly Values[]): void {
    const varying = this.fields.filter((field) => varies(field, rows));
    const only = varying.length === 1 ? varying[0] : undefined;
    const places = new Map<string, number>();
    rows.forEach((row, place) => {
      this.requireFields(row, rows.length > 1 ? place : undefined);
      if (this.isNew(row)) return;
      const text = only ? literalOf(row[only.index]) : textOf(varying, row);
      const earlier = places.get(text);
      if (earlier !== undefined) throw this.repeated(earlier, place);
      places.set(text, place);
    });
  }

  repeated(earlier: number, row: number): ValidationError {
    const named = this.fields.filter(({ definition }) => definition.role !== 'tenant_id' || this.fields.length === 1);
    const field = named.map(({ name }) => name).join(' and ');
    return new ValidationError(this.entity.name, [{ field, reason: `is the same as in row ${earlier}`, row }]);
  }

  condition(row: Values, fields = this.fields): Condition {
    return allOf(fields.map((field) => holding(field, row[field.index])));
  }

  /**
   * For each row, the key of the row in scope that it stands for. The engine pairs them, since only it knows the
   * collation. Rows that it takes for one and the same are each given that key.
   */
  async keysOf(context: EntityContext, rows: readonly Values[], lock: boolean): Promise<Map<Values, Stored[]>> {
    const { entity } = context;
    const keys = new Map<Values, Stored[]>();
    const sought = rows.filter((row) => !this.isNew(row));
    // Citus locks rows in one shard at a time.
    const tenant = lock && tenantSpanned(context);
    const groups = tenant ? [...groupBy(sought, (row) => textOf([tenant], row)).values()] : [sought];
    const tested = this.fields.filter((field) => !this.key.fields.includes(field) || varies(field, sought));
    const most = rowsThatFit(context.dialect, rowsPerCase, 2 * branchLength(tested) + listedLength(tested));
    for (const run of groups.flatMap((own) => [...runsOf(own, most, charactersPerStatement)])) {
      for (const raw of (await this.#selectPairs(context, run, lock)).rows) {
        for (const place of raw.slice(entity.key.length)) {
          const row = place !== null && run[Number(place)];
          if (row && !keys.has(row)) keys.set(row, keyIn(entity, raw));
        }
      }
    }
    return keys;
  }

  /** Selects the key of each stored row, and the places of the first and the last of `rows` that stand for it. */
  #selectPairs(context: EntityContext, rows: readonly Values[], lock: boolean): Promise<Result> {
    const shared = this.key.fields.filter((field) => !varies(field, rows));
    const others = this.fields.filter((field) => !shared.includes(field));
    const tests = rows.map((row, at) => [this.condition(row, others), at] as const);
    const columns: Condition = (parameters) => {
      const places = [tests, tests.toReversed()].map((list, end) => {
        const branches = list.map(([test, at]) => `when ${test(parameters)} then ${at}`);
        return `case ${branches.join(' ')} end as hope_db_place_${end}`;
      });
      return [columnList(context.entity.key), ...places].join(', ');
    };
    const where = lookingUp('uniqueKey', this.#anyOf(rows, shared));
    return select(context, columns, { where, lock: lock && 'toUpdate' });
  }

  #anyOf(rows: readonly Values[], shared: readonly MappedField[]): Condition {
    const [field, ...others] = this.key.fields.filter((one) => !shared.includes(one));
    // A plain list is the form that every planner looks up in the index.
    if (field && others.length === 0 && isPlain(field)) {
      const values = rows.map((row) => [row[field.index]]);
      return allOf([this.condition(rows[0] ?? [], shared), withValues([field], values)]);
    }
    return (parameters) => any(rows.map((row) => this.condition(row, this.key.fields)(parameters)));
  }
}

function isPlain(field: MappedField): boolean {
  return !field.normalizer && !field.type.arrayOf && !field.isTextUuid;
}

/** The column holds this value, in whatever form. As in a unique key, timestamps differ by their microseconds. */
function holding(field: MappedField, stored: unknown): Condition {
  if (isPlain(field)) return withValues([field], [[stored]]);
  return (parameters) =>
    parameters.fill(new Comparison(field, parameters.dialect).among([field.read(stored)], false, true), field.sql);
}

function readOn(entity: MappedEntity, on: unknown): Pick<RowMatch, 'fields' | 'key'> {
  if (on !== undefined && !isList(on)) throw invalid(entity, 'on', 'must be an array of the fields of a unique key');
  const tenant = entity.roles.tenant_id;
  const fields = new Set([...(on?.map((name) => entity.field(name)) ?? entity.key), ...(tenant ? [tenant] : [])]);
  const key = entity.uniqueKeys.find((one) => one.fields.every((field) => fields.has(field)));
  if (key) return { fields: [...fields], key: { ...key, fields: entity.storedKey(key.fields) } };
  const index = entity.definition.uniqueIndexes?.find((one) =>
    one.fields.every((name) => fields.has(entity.field(name))),
  );
  const choices = entity.uniqueKeys.map((one) => `[${one.fields.map(({ name }) => name).join(', ')}]`).join(' or ');
  const why = index
    ? `, and ${index.name} does not make them unique in every row and on every engine`
    : choices && `: ${choices}`;
  throw invalid(entity, 'on', `must list the fields of a unique key${why}`);
}
