import type { FieldDeclaration } from '../../proto/declarations.js';
import { formatType, integerRange } from '../column-type.js';
import type { EnumShape } from '../entity.js';
import type { ModelReport } from '../report.js';
import type { ColumnEnum, ColumnType, EnumValue } from '../schema.js';

export function resolveEnum(
  field: FieldDeclaration,
  shape: EnumShape,
  type: ColumnType,
  report: ModelReport,
): ColumnEnum {
  const { values } = shape;
  const enumType = field.column?.enumType;
  if (enumType?.value !== 'CODE') return { stores: 'name', values };

  const range = integerRange(type);
  const byCode = new Map<number, EnumValue>();
  for (const value of values) {
    const code = value.code ?? value.number;
    const other = byCode.get(code);
    byCode.set(code, value);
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
