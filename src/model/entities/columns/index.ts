import type { Place } from '../../../errors.js';
import { findClause, parseDefinition } from '../../../sql/column-definition.js';
import type { Unfinished } from '../../../unfinished.js';
import { familyOf, formatType, maxLength } from '../../column-type.js';
import type { ValueType } from '../../entity.js';
import { parseLiteral } from '../../literal.js';
import { shorten } from '../../naming.js';
import type { ModelReport } from '../../report.js';
import type { Column, ColumnDefault, ColumnType, FieldIdentity, KeyGeneration } from '../../schema.js';
import type { DeclaredSlot, EntityLayout } from '../slots.js';
import { nobody } from '../wires.js';
import { resolveDefault, resolveDefaultSql } from './defaults.js';

const uuidLength = 36;

/** What a column gets from its field's type and name, or from the key that it refers to. */
export interface ColumnBasis extends Pick<Column, 'name' | 'type' | 'enum' | 'collation'> {
  readonly value: ValueType;
}

/** Applies a field's options. What they leave unset comes from the wire whose place the field takes. */
export function resolveColumn(
  slot: DeclaredSlot,
  layout: EntityLayout,
  basis: ColumnBasis,
  identity: FieldIdentity,
  report: ModelReport,
): Column {
  const { field, wire, key } = slot;
  const option = field.column;
  const definition = option?.columnDefinition?.value;
  const generated = generationOf(slot, layout, basis, report);
  const defaultValue = defaultOf(slot, basis, report);
  // The wire's comment on ID says "Auto Increment", so a key that is generated in another way does not inherit it.
  const isLikeWire = wire?.column.generated?.strategy === generated?.strategy;
  const comment = option?.description?.value ?? (isLikeWire ? wire?.column.comment : undefined);

  if (wire && wire.role !== 'id' && !wire.families.includes(familyOf(basis.type))) {
    report.error(
      field.place,
      `${field.name} takes the place of ${wire.wire}'s ${wire.role}, which cannot be ${formatType(basis.type)}`,
      `make it ${formatType(wire.type)}, rename it, or list the wires without ${wire.wire}`,
    );
  }
  if (generated && option?.defaultValue) {
    report.error(option.defaultValue.place, `${field.name} is generated, so it cannot have a default`);
  }
  if (field.db?.onUpdateNow && familyOf(basis.type) !== 'timestamp') {
    const problem = `on_update_now is for timestamps, and ${field.name} is ${formatType(basis.type)}`;
    report.error(field.db.onUpdateNow.place, problem);
  }
  if (definition && option?.nullable?.value === false && !key && !parseDefinition(definition).notNull) {
    const hint = 'put NOT NULL in the definition';
    report.warn('ignored-option', option.nullable.place, 'column_definition overrides nullable', hint);
  }

  const nullable = !key && (option?.nullable?.value ?? wire?.column.nullable ?? true);
  const column: Unfinished<Column> = { name: basis.name, type: basis.type, nullable, field: identity };
  if (defaultValue) column.default = defaultValue;
  if (field.db?.onUpdateNow) column.onUpdateNow = true;
  if (basis.collation) column.collation = basis.collation;
  if (comment) column.comment = comment;
  if (definition) column.definition = definition;
  if (generated) column.generated = generated;
  if (basis.enum) column.enum = basis.enum;
  if (wire) column.role = wire.role;
  return column;
}

function generationOf(
  { field, wire, key, target }: DeclaredSlot,
  { table, keySlots }: EntityLayout,
  basis: ColumnBasis,
  report: ModelReport,
): KeyGeneration | undefined {
  const option = field.column?.generatedValue;
  const isPlain = !target && !basis.enum;
  if (!option)
    return isPlain && !field.db?.defaultSql && familyOf(basis.type) === 'integer' ? wire?.column.generated : undefined;
  const { place, strategy = 'TABLE', generator } = option;
  if (!isPlain)
    return report.error(place, `${field.name} is ${target ? 'a reference' : 'an enum'}, so it cannot be generated`);
  if (!key) return report.error(place, `${field.name} is not a key, so it cannot be generated`, 'add id: true');

  if (strategy === 'UUID') {
    checkUuidType(place, basis.type, report);
    return { strategy: 'uuid' };
  }
  if (familyOf(basis.type) !== 'integer') {
    const hint = 'use int64, or strategy: UUID for text';
    report.error(place, `the ${strategy} strategy makes integers, but the key is ${formatType(basis.type)}`, hint);
  }
  if (strategy === 'TABLE') return { strategy: 'table', name: generator?.value ?? table.name };

  // SQLite auto-increments only a single-column primary key, and uses that for SEQUENCE too.
  if (keySlots.length > 1)
    report.error(place, `the ${strategy} strategy cannot fill part of a key`, 'use TABLE or UUID');
  return strategy === 'SEQUENCE'
    ? { strategy: 'sequence', name: generator?.value ?? shorten(`SEQ_${table.name}`) }
    : { strategy: 'identity' };
}

function checkUuidType(place: Place, type: ColumnType, report: ModelReport): void {
  if (type.name === 'UUID') return;
  if (type.name === 'BIGINT') {
    const message = 'a UUID does not fit 64 bits, so this key gets time-ordered 63-bit values';
    report.warn('uuid-on-integer', place, message, 'use a string for real UUIDs');
  } else if (familyOf(type) !== 'text' || (maxLength(type) ?? uuidLength) < uuidLength) {
    report.error(place, `a UUID does not fit ${formatType(type)}`, `use a string of ${uuidLength} characters or more`);
  }
}

function defaultOf(slot: DeclaredSlot, basis: ColumnBasis, report: ModelReport): ColumnDefault | undefined {
  const { defaultValue, columnDefinition } = slot.field.column ?? {};
  if (columnDefinition?.value && !findClause(parseDefinition(columnDefinition.value), 'default')) {
    if (defaultValue) {
      const hint = 'put DEFAULT in the definition';
      report.warn('ignored-option', defaultValue.place, 'column_definition overrides default_value', hint);
    }
    return undefined;
  }
  if (defaultValue) return resolveDefault(defaultValue, basis.value, basis, report);
  if (slot.field.db?.defaultSql) return resolveDefaultSql(slot.field.db.defaultSql, report);

  // A wire's default of 0 means "nobody". A reference or an enum does not inherit it: no row or value need match 0.
  const inherited = slot.target || basis.enum ? undefined : slot.wire?.column.default;
  if (inherited && [basis.type, slot.wire?.type].some((type) => type?.name === 'UUID')) return nobody(basis.type);
  const value = inherited?.kind === 'literal' ? parseLiteral(inherited.value, basis.type) : undefined;
  return value === undefined ? undefined : { kind: 'literal', value };
}
