import { isUnsigned } from '../codegen/definition.js';
import { propertyNames } from '../codegen/names.js';
import { familyOf, maxLength, type TypeFamily } from '../model/column-type.js';
import type { ValueType } from '../model/entity.js';
import { makeNative } from './native.js';
import { makeNumber } from './numbers.js';
import { makeText } from './text.js';
import { makeTimestamp } from './timestamps.js';
import type { Generators, ValueSpec } from './value-spec.js';

/** A recursive message has to end somewhere. */
const deepestMessage = 3;

/** A value as a repository takes it. */
export function makeValue(spec: ValueSpec, generators: Generators, depth = 0): unknown {
  const { type, rules } = spec;
  const { faker } = generators;
  const inner = (of: ValueType): unknown =>
    makeValue({ ...spec, type: of, column: spec.column?.arrayOf }, generators, depth + 1);
  const count = (
    min = rules.notEmpty || (depth < deepestMessage && !generators.anyValid) ? 1 : 0,
    max = Infinity,
  ): number =>
    faker.number.int({ min: Math.min(min, max), max: Math.min(max, depth < deepestMessage ? min + 2 : min) });
  const keyOf = (): string => (type.kind === 'map' ? makeKey(type.key, generators) : faker.word.noun());
  const entries = (value: () => unknown): object =>
    Object.fromEntries(
      Array.from({ length: count(rules.minProperties, rules.maxProperties) }, () => [keyOf(), value()]),
    );

  switch (type.kind) {
    case 'enum':
      return faker.helpers.arrayElement(type.enum.values).name;
    case 'list':
      return Array.from({ length: count(rules.minItems, rules.maxItems) }, () => inner(type.of));
    case 'map':
      return entries(() => inner(type.of));
    case 'json':
      return entries(() => faker.word.sample());
    case 'message': {
      const all = depth < deepestMessage ? [...propertyNames(type.message.fields)] : [];
      // With every field, the JSON may be too long for its column.
      const fields = generators.anyValid ? faker.helpers.arrayElements(all, { min: 0, max: all.length }) : all;
      return Object.fromEntries(
        fields.map(([{ name, type }, property]) => [
          property,
          makeValue({ name, type, rules: {}, mock: {} }, generators, depth + 1),
        ]),
      );
    }
    case 'scalar':
    case 'date':
    case 'timestamp':
      if (spec.column?.name === 'JSON') return entries(() => faker.word.sample());
      return makeNative(spec, generators) ?? makePlain(spec, generators);
  }
}

function makeKey(type: string, { faker }: Generators): string {
  if (type === 'string') return faker.word.noun();
  return String(type === 'bool' ? faker.datatype.boolean() : faker.number.int(1000));
}

function makePlain(spec: ValueSpec, generators: Generators): unknown {
  const { column, rules, mock } = spec;
  const { faker } = generators;
  const listed = rules.oneOf && faker.helpers.arrayElement(rules.oneOf);
  const number = (places: number): string => listed ?? makeNumber(spec, places, generators);

  switch (column ? familyOf(column) : familyInJson(spec.type)) {
    case 'boolean': {
      const { min = 1, max = 1, current = true } = mock.boolRule ?? {};
      return rules.is ?? faker.datatype.boolean(min / (min + max || 1)) === current;
    }
    case 'integer':
      return column?.name === 'BIGINT' ? BigInt(number(0)) : Number(number(0));
    case 'float':
      return Number(number(6));
    case 'decimal': {
      const scale = column && 'scale' in column ? column.scale : 0;
      return isUnsigned(spec.type) && scale === 0 ? BigInt(number(0)) : number(scale);
    }
    case 'text':
    case 'json':
      return listed ?? (isNumeric(spec) ? number(2) : makeText(spec, generators));
    case 'uuid':
      return listed ?? faker.string.uuid();
    case 'bytes': {
      const longest = (column && maxLength(column)) ?? 16;
      const length = column?.fixed ? longest : Math.min(16, longest);
      const bytes = Buffer.from(Array.from({ length }, () => faker.number.int(255)));
      return column ? bytes : bytes.toString('base64');
    }
    case 'date':
      return listed ?? makeTimestamp(spec, generators).toISOString().slice(0, 10);
    case 'time':
      return listed ?? makeTimestamp(spec, generators).toISOString().slice(11, 19);
    case 'zonedTime':
      return listed ?? `${makeTimestamp(spec, generators).toISOString().slice(11, 19)}+00:00`;
    case 'timestamp': {
      const moment = makeTimestamp(spec, generators);
      if ((column?.timePrecision ?? spec.native) !== undefined) moment.setUTCMilliseconds(0);
      return column ? moment : moment.toISOString();
    }
  }
}

/** Text may be held to the rules of a number. */
function isNumeric({ rules, mock }: ValueSpec): boolean {
  const { min, max, above, below, multipleOf, wholeDigits, fractionDigits } = rules;
  return [min, max, above, below, multipleOf, wholeDigits, fractionDigits, mock.numberRule].some(
    (rule) => rule !== undefined,
  );
}

function familyInJson(type: ValueType): TypeFamily {
  if (type.kind !== 'scalar') return type.kind === 'date' ? 'date' : 'timestamp';
  if (type.name === 'bool') return 'boolean';
  if (type.name === 'string') return 'text';
  if (type.name === 'bytes') return 'bytes';
  return type.name === 'float' || type.name === 'double' ? 'float' : 'integer';
}
