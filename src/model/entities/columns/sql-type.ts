import type { DbColumnOption, FieldDeclaration, SqlTypeName } from '../../../proto/declarations.js';
import { familyOf, formatType, type TypeFamily } from '../../column-type.js';
import { scalarColumnTypes, type ValueType } from '../../entity.js';
import type { ModelReport } from '../../report.js';
import type { ColumnType } from '../../schema.js';
import type { WireField } from '../wires.js';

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
  const name =
    declared ?? impliedByDb(field, value, report) ?? ((isText && impliedByWire(field, wire)) || infer(value, byCode));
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

/** A string in the place of a wire's timestamp or UUID is one. */
function impliedByWire({ column }: FieldDeclaration, wire: WireField | undefined): ColumnType['name'] | undefined {
  const isImplied = wire?.value.kind === 'timestamp' || (wire?.type.name === 'UUID' && !column?.length);
  return isImplied ? wire.type.name : undefined;
}

/** The type that `hope.db.column` names, or that its other keys call for. */
function impliedByDb(field: FieldDeclaration, value: ValueType, report: ModelReport): ColumnType['name'] | undefined {
  const { db, column, constraints } = field;
  if (!db) return undefined;
  const scalar = value.kind === 'scalar' ? value.name : undefined;
  if (db.type) {
    const { value: name, place } = db.type;
    const size = column?.length ?? column?.precision ?? column?.scale;
    if (size) report.error(size.place, `${field.name} is ${name}, which takes no size`);
    if (scalar === 'string' || name === infer(value, false)) return name;
    const hint =
      value.kind === 'list' && name === 'UUID' ? 'for a list of strings, add array: true' : 'make it a string';
    return report.error(place, `${field.name} cannot be stored as ${name}`, hint);
  }
  if (db.unsigned && (scalar === 'uint32' || scalar === 'fixed32')) return 'INTEGER';
  if (db.unsigned && (scalar === 'uint64' || scalar === 'fixed64')) return 'BIGINT';
  if (db.fixed && scalar === 'bytes') return 'BINARY';
  // The default length would make the client refuse text that the native type holds.
  return db.nativeType && scalar === 'string' && !column?.length && !constraints?.maxLength ? 'CLOB' : undefined;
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
  // A new ColumnType fails here until `sqlTypeNumbers` or `hope.db.column` lets a proto declare it.
  name: Exclude<SqlTypeName, 'UN_KNOWN'> | NonNullable<DbColumnOption['type']>['value'],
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
