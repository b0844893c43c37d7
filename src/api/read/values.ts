// What a schema option makes of a field or a parameter.
import { checkPattern } from '../../codegen/patterns.js';
import { HopeDbError } from '../../errors.js';
import { upperSnakeCase } from '../../model/naming.js';
import type { Constraints, Located } from '../../proto/declarations.js';
import { constraintKeys } from '../../proto/validation.js';
import { didYouMean } from '../../suggest.js';
import type { Scalar, Value, ValueType } from '../api.js';
import { dateType } from './dates.js';
import type { FormatName, SchemaOption } from './options.js';
import type { ApiReport } from './report.js';
import type { ApiSource } from './source.js';

type Format = Scalar | 'email' | { readonly date: string };

const formats: Readonly<Record<FormatName, Format>> = {
  BOOLEAN: 'boolean',
  INTEGER: 'int32',
  DOUBLE: 'double',
  STRING: 'string',
  FLOAT: 'float',
  BIG_DECIMAL: 'decimal',
  LONG: 'int64',
  DATE: { date: 'ISO_LOCAL_DATE' },
  DATE_TIME: { date: 'ISO_LOCAL_DATE_TIME' },
  TIME: { date: 'ISO_LOCAL_TIME' },
  UUID: 'uuid',
  PASSWORD: 'password',
  EMAIL: 'email',
  BINARY: 'bytes',
};

/** With the names of JSON Schema and OpenAPI, which the older syntax has. */
const allFormats = new Map<string, Format>([
  ...Object.entries(formats),
  ['INT32', 'int32'],
  ['INT64', 'int64'],
  ['NUMBER', 'double'],
  ['DECIMAL', 'decimal'],
  ['BYTE', 'bytes'],
]);

/** `declared` is the type of one item. A parameter without a `ref` has none. */
export function readValue(
  declared: ValueType | undefined,
  container: 'list' | 'map' | undefined,
  schema: SchemaOption | undefined,
  source: ApiSource,
  report: ApiReport,
): Value {
  const within = (item: ValueType): ValueType => (container ? { kind: container, item } : item);
  const plain = declared ?? { kind: 'string' };
  if (!schema) return { type: within(plain), required: false };

  checkRules(schema, source, report);
  const format = formatOf(schema, declared, report);
  const { title, description, example, readOnly, empty, blank, nullable, minLength = 0 } = schema;
  return {
    type: within(formatted(plain, format, schema, report) ?? plain),
    place: schema.place,
    required: [empty, blank, nullable].includes(false) || minLength > 0,
    title,
    description,
    example,
    readOnly,
    default: schema.default,
    constraints: constraintsOf(format === 'email' ? { ...schema, email: true } : schema),
  };
}

function formatOf(schema: SchemaOption, declared: ValueType | undefined, report: ApiReport): Format | undefined {
  const named = ({ value, place }: Located): Format | undefined =>
    allFormats.get(upperSnakeCase(value).replaceAll('-', '_')) ??
    report.warn(place, `the format "${value}" is unknown and has no effect`, didYouMean(value, allFormats.keys()));
  const type = schema.type.find(({ value }) => !/^(?:array|object|null|unknown)$/i.test(value));
  const [ofFormat, ofType] = [schema.format && named(schema.format), type && named(type)];
  // JSON Schema's types say less than a field's own: an int64 is an INTEGER too.
  const isVague = declared && /^(?:integer|number|string)$/i.test(type?.value ?? '');
  return ofFormat ?? (isVague ? undefined : ofType);
}

/** The type that a format makes of `type`, if it makes another. */
function formatted(
  type: ValueType,
  format: Format | undefined,
  { dateFormat, customizedDateFormat, place }: SchemaOption,
  report: ApiReport,
): ValueType | undefined {
  const letters = customizedDateFormat ?? dateFormat;
  if ('name' in type) {
    const fits = !letters && (!format || (format === 'string' && type.kind === 'enum'));
    return fits ? undefined : report.warn(place, `a format has no effect on the ${type.kind} ${type.name}`);
  }
  if (customizedDateFormat && dateFormat)
    return report.error(customizedDateFormat.place, '"date_format" and "customized_date_format" are both set');
  if (letters) return dateType(letters, report);
  if (typeof format !== 'object') return format && { kind: format === 'email' ? 'string' : format };
  const date = dateType({ value: format.date, place }, report);
  // A Timestamp keeps its zone.
  return date?.kind === type.kind ? undefined : date;
}

function constraintsOf(schema: SchemaOption): Constraints | undefined {
  const isSet = (key: string): boolean =>
    Object.hasOwn(constraintKeys, key) && (key !== 'enum' || schema.enum.length > 0);
  const set = Object.entries(schema).filter(([key]) => isSet(key));
  return set.length > 0 ? { place: schema.place, ...Object.fromEntries(set) } : undefined;
}

function checkRules(schema: SchemaOption, source: ApiSource, report: ApiReport): void {
  const { place, pattern, multipleOf } = schema;
  const [first, second] = (['empty', 'blank', 'nullable'] as const).filter((key) => schema[key] !== undefined);
  if (second && !source.hasOldSyntax)
    report.error(place, `"${first}" and "${second}" are both set`, 'keep one of "empty", "blank" and "nullable"');
  if (multipleOf !== undefined && /^(?:0$|-)/.test(multipleOf)) report.error(place, '"multiple_of" must be above 0');
  const { fieldConfiguration, additionalProperties, array, extensions } = schema;
  report.ignore({ field_configuration: fieldConfiguration, additionalProperties, array, extensions });
  try {
    if (pattern) checkPattern(pattern);
  } catch (error) {
    if (!(error instanceof HopeDbError)) throw error;
    report.diagnostics.push(...error.diagnostics);
  }
}
