import type { FieldDeclaration, Located } from '../../../proto/declarations.js';
import { formatType, integerRange } from '../../column-type.js';
import type { EnumShape, ValueType } from '../../entity.js';
import { parseLiteral } from '../../literal.js';
import { isReservedName } from '../../naming.js';
import { ownPrefix } from '../../own-names.js';
import type { ModelReport } from '../../report.js';
import type { ColumnEnum, ColumnType, EnumValue } from '../../schema.js';

export function resolveEnum(
  field: FieldDeclaration,
  value: ValueType,
  type: ColumnType,
  report: ModelReport,
): ColumnEnum | undefined {
  const native = field.db?.nativeEnum;
  if (type.arrayOf && value.kind === 'list' && value.of.kind === 'enum') {
    return { stores: 'name', values: value.of.enum.values };
  }
  if (value.kind !== 'enum') {
    if (native && !field.db?.array)
      report.error(native.place, `${field.name} cannot have native_enum, since it is not a single enum`);
    return undefined;
  }
  const enumType = field.column?.enumType;
  if (enumType?.value === 'CODE') return byCode(enumType, value.enum, type, report);

  const { values } = value.enum;
  for (const { name, label } of values) {
    if (label === undefined || parseLiteral(label, type) === label) continue;
    report.error(field.place, `the label ${JSON.stringify(label)} of ${name} does not fit ${formatType(type)}`);
  }
  if (native && (isReservedName(native.value) || native.value.includes('\0'))) {
    report.error(native.place, `the name of a native_enum cannot start with ${ownPrefix} or hold a NUL character`);
  }
  return { stores: 'name', values, ...(native && { native: native.value }) };
}

function byCode(enumType: Located, shape: EnumShape, type: ColumnType, report: ModelReport): ColumnEnum {
  const values = shape.values.map(({ label, ...value }) => value);
  const range = integerRange(type);
  const taken = new Map<number, EnumValue>();
  for (const value of values) {
    const code = value.code ?? value.number;
    const other = taken.get(code);
    taken.set(code, value);
    // Aliases share a number, and so mean the same.
    if (other && other.number !== value.number) {
      const problem = `${other.name} and ${value.name} of ${shape.name} would both be stored as ${code}`;
      report.error(enumType.place, problem, 'give each value a code of its own');
    }
    if (range && (code < range.min || code > range.max)) {
      report.error(enumType.place, `the code ${code} of ${value.name} does not fit ${formatType(type)}`);
    }
  }
  return { stores: 'code', values };
}
