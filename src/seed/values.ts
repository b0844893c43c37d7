import { isUnsigned } from '../codegen/definition.js';
import { propertyNames } from '../codegen/names.js';
import { familyOf, maxLength, type TypeFamily } from '../model/column-type.js';
import type { ValueType } from '../model/entity.js';
import { makeNumber } from './numbers.js';
import { makeText } from './text.js';
import { makeMoment } from './timestamps.js';
import type { Dice, Sample } from './value-spec.js';

/** A recursive message has to end somewhere. */
const deepestMessage = 3;

/** A value as a repository takes it. */
export function makeValue(sample: Sample, dice: Dice, depth = 0): unknown {
  const { type, rules } = sample;
  const { faker } = dice;
  const inner = (of: ValueType): unknown => makeValue({ ...sample, type: of, column: undefined }, dice, depth + 1);
  const count = (min = rules.notEmpty || (depth < deepestMessage && !dice.stretch) ? 1 : 0, max = Infinity): number =>
    faker.number.int({ min: Math.min(min, max), max: Math.min(max, depth < deepestMessage ? min + 2 : min) });
  const keyOf = (): string => (type.kind === 'map' ? makeKey(type.key, dice) : faker.word.noun());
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
      // The whole may not fit a short column.
      const fields = dice.stretch ? faker.helpers.arrayElements(all, { min: 0, max: all.length }) : all;
      return Object.fromEntries(
        fields.map(([{ name, type }, property]) => [
          property,
          makeValue({ name, type, rules: {}, mock: {} }, dice, depth + 1),
        ]),
      );
    }
    case 'scalar':
    case 'date':
    case 'timestamp':
      return makePlain(sample, dice);
  }
}

function makeKey(type: string, { faker }: Dice): string {
  if (type === 'string') return faker.word.noun();
  return String(type === 'bool' ? faker.datatype.boolean() : faker.number.int(1000));
}

function makePlain(sample: Sample, dice: Dice): unknown {
  const { column, rules, mock } = sample;
  const { faker } = dice;
  const listed = rules.oneOf && faker.helpers.arrayElement(rules.oneOf);
  const number = (places: number): string => listed ?? makeNumber(sample, places, dice);

  switch (column ? familyOf(column) : familyInJson(sample.type)) {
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
      return isUnsigned(sample.type) && scale === 0 ? BigInt(number(0)) : number(scale);
    }
    case 'text':
    case 'json':
      return listed ?? (isNumeric(sample) ? number(2) : makeText(sample, dice));
    case 'bytes': {
      const length = Math.min(16, (column && maxLength(column)) ?? 16);
      const bytes = Buffer.from(Array.from({ length }, () => faker.number.int(255)));
      return column ? bytes : bytes.toString('base64');
    }
    case 'date':
      return listed ?? makeMoment(sample, dice).toISOString().slice(0, 10);
    case 'time':
      return listed ?? makeMoment(sample, dice).toISOString().slice(11, 19);
    case 'zonedTime':
      return listed ?? `${makeMoment(sample, dice).toISOString().slice(11, 19)}+00:00`;
    case 'timestamp':
      return column ? makeMoment(sample, dice) : makeMoment(sample, dice).toISOString();
  }
}

/** Text may be held to the rules of a number. */
function isNumeric({ rules, mock }: Sample): boolean {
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
