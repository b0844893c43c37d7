import type { FieldDeclaration, SqlTypeName } from '../../proto/declarations.js';
import { familyOf, formatType, integerRange, type TypeFamily } from '../column-type.js';
import { type EnumShape, scalarColumnTypes, type ValueType } from '../entity.js';
import type { ModelReport } from '../report.js';
import type { ColumnEnum, ColumnType, EnumValue } from '../schema.js';
import type { WireField } from './wires.js';

const defaultLength = 255;
const defaultDecimal = { precision: 38, scale: 10 };
const unsigned64 = { precision: 20, scale: 0 };
/** PostgreSQL's limit, the widest of the engines. */
const mostDigits = 1000;

export function resolveSqlType(
  field: FieldDeclaration,
  value: ValueType,
  wire: WireField | undefined,
  report: ModelReport,
): ColumnType {
  const option = field.column;
  const declared = option?.type?.value === 'UN_KNOWN' ? undefined : option?.type?.value;
  const byCode = option?.enumType?.value === 'CODE';
  const isText = value.kind === 'scalar' && value.name === 'string';
  const name = declared ?? (isText && wire?.value.kind === 'timestamp' ? wire.type.name : infer(value, byCode));
  const type = withSize(name, field, value, wire, report);

  const needed = neededFamily(value, byCode);
  if (option?.type && declared && needed && familyOf(type) !== needed.family) {
    report.error(option.type.place, `${field.name} cannot be stored as ${formatType(type)}`, needed.hint);
  }
  if (option?.precision?.value && isText && !declared) {
    report.warn('ignored-option', option.precision.place, 'precision has no effect on text', 'add type: DECIMAL');
  }
  if (option?.enumType && byCode && value.kind !== 'enum') {
    report.warn('ignored-option', option.enumType.place, `enum_type has no effect: ${field.name} is not a single enum`);
  }
  return type;
}

function infer(value: ValueType, byCode: boolean): ColumnType['name'] {
  switch (value.kind) {
    case 'scalar':
      return scalarColumnTypes[value.name];
    case 'enum':
      return byCode ? 'INTEGER' : 'VARCHAR';
    case 'timestamp':
      return 'TIMESTAMP_WITH_TIMEZONE';
    case 'date':
      return 'DATE';
    case 'json':
    case 'message':
    case 'list':
    case 'map':
      return 'JSON';
  }
}

/** A scalar may be declared as any SQL type. An enum or a JSON value needs a type of one family. */
function neededFamily(value: ValueType, byCode: boolean): { family: TypeFamily; hint: string } | undefined {
  if (value.kind === 'enum') {
    return byCode
      ? { family: 'integer', hint: 'enum_type: CODE needs an integer type' }
      : { family: 'text', hint: "an enum's names need a text type; enum_type: CODE stores integers" };
  }
  return infer(value, byCode) === 'JSON' ? { family: 'text', hint: 'JSON needs a text type, or none' } : undefined;
}

function withSize(
  // A new ColumnType fails here until `sqlTypeNumbers` lets a proto declare it. Only JSON is inferred and never declared.
  name: Exclude<SqlTypeName, 'UN_KNOWN'> | 'JSON',
  field: FieldDeclaration,
  value: ValueType,
  wire: WireField | undefined,
  report: ModelReport,
): ColumnType {
  switch (name) {
    case 'CHAR':
    case 'VARCHAR':
    case 'BINARY':
    case 'VARBINARY': {
      const length = field.column?.length;
      if (length?.value === 0) report.error(length.place, 'length must be at least 1');
      const ofWire = wire && 'length' in wire.type ? wire.type.length : undefined;
      return { name, length: length?.value || field.constraints?.maxLength || ofWire || defaultLength };
    }
    case 'DECIMAL':
    case 'NUMERIC':
      return { name, ...digitsOf(field, value, report) };
    default:
      return { name };
  }
}

function digitsOf(
  field: FieldDeclaration,
  value: ValueType,
  report: ModelReport,
): { precision: number; scale: number } {
  const { precision, scale } = field.column ?? {};
  const isUnsigned64 = infer(value, false) === 'DECIMAL';
  const fallback = precision ? { precision: precision.value, scale: 0 } : isUnsigned64 ? unsigned64 : defaultDecimal;
  const digits = { precision: fallback.precision, scale: scale?.value ?? fallback.scale };

  if (precision && (precision.value < 1 || precision.value > mostDigits)) {
    report.error(precision.place, `precision must be from 1 to ${mostDigits}`);
    return defaultDecimal;
  }
  if (scale && digits.scale > digits.precision) {
    report.error(scale.place, `scale ${digits.scale} is more than the precision of ${digits.precision}`);
    return defaultDecimal;
  }
  if (!precision && !isUnsigned64) {
    report.warn(
      'decimal-without-precision',
      field.column?.type?.place ?? field.place,
      `${field.name} has no precision, so it gets (${digits.precision},${digits.scale})`,
      'set precision and scale',
    );
  }
  return digits;
}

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
