import { familyOf } from '../../../../src/model/column-type.js';
import { keyOf } from '../../../../src/model/lookup.js';
import { temporaryName } from '../../../../src/model/own-names.js';
import type { Column } from '../../../../src/model/schema.js';
import type { ValueFault } from '../../../shared/row-checks/value-fault.js';
import { typeIn } from '../../sql/column-shape.js';
import { enumTypeOf } from '../../sql/names.js';
import { fold } from '../../sql/syntax.js';
import type { AlterPlan } from '../alter-plan.js';
import type { ColumnChange } from '../columns.js';
import type { Planning } from '../context.js';
import { asDefined, convertedValue } from '../converted-values.js';
import type { EnumType } from '../enums/in-tables.js';
import { faultsOf } from '../row-checks.js';
import { earlyTypeName } from './names.js';

/** The column that takes the converted values of another, and then its place. */
export interface Shadow {
  readonly change: ColumnChange;
  /** These two are as stored. Its CHECK has its own name. */
  readonly name: string;
  readonly original: string;
  readonly type: string;
  /** The enum type that must be made for it. */
  readonly newEnum?: EnumType;
  readonly notNull: boolean;
  /** Every value fits, and converts alike whatever the session's settings are. */
  readonly isWidening: boolean;
  convert(value: string): string;
  faults(value: string): ValueFault[];
}

export interface ShadowedTable {
  readonly alter: AlterPlan;
  readonly shadows: readonly Shadow[];
}

export function shadowedTables(planning: Planning): ShadowedTable[] {
  return planning.tables
    .map((alter) => ({ alter, shadows: shadowsOf(alter, planning) }))
    .filter(({ shadows }) => shadows.length > 0);
}

/** The new enum types that shadows need, and that are therefore made early, under other names. */
export function earlyEnumTypes(planning: Planning): EnumType[] {
  const shadows = shadowedTables(planning).flatMap((table) => table.shadows);
  return [...new Set(shadows.flatMap(({ newEnum }) => newEnum ?? []))];
}

function shadowsOf(alter: AlterPlan, planning: Planning): Shadow[] {
  const { before, after } = alter;
  const shadowed = alter.changes.filter(({ values }) => values === 'shadowed');
  return shadowed.map((change, at): Shadow => {
    const enumType = enumTypeOf(after.name, change.after);
    const newEnum = enumType && planning.enumTypes.created.find(({ name }) => keyOf(name) === keyOf(enumType));
    const target = newEnum ? withEnumType(change.after, earlyTypeName(newEnum.name).name) : change.after;
    const actual = planning.catalog?.column(before.name, change.before.name);
    const wasNotNull = actual ? !actual.nullable : change.from.notNull;
    const faults = (value: string): ValueFault[] => faultsOf(alter, change, value, planning);
    return {
      change,
      name: temporaryName('shadow', at + 1),
      original: fold(change.before.name),
      type: newEnum ? typeIn(after.name, target) : change.to.type,
      newEnum,
      notNull: wasNotNull && (change.to.notNull || !change.from.notNull),
      isWidening: [change.before, change.after].every(isExactNumber) && faults('value').length === 0,
      convert: (value) => convertedValue({ ...change, after: target }, value, after.name, planning.dialect),
      faults,
    };
  });
}

function withEnumType(column: Column, native: string): Column {
  return { ...column, enum: column.enum && { ...column.enum, native } };
}

function isExactNumber(column: Column): boolean {
  const type = asDefined(column)?.type;
  return type !== undefined && type.native === undefined && ['integer', 'decimal'].includes(familyOf(type));
}
