import { openMessage } from './message-reader.js';
import type { BoolRule, Constraints, DateRule, LooseRule, MockRule, NumberRule, StringRule } from './validation.js';
import {
  anyName,
  boolean,
  decimal,
  enumeration,
  integer,
  located,
  nonEmptyText,
  text,
  type ValueReader,
} from './value-readers.js';

const count = integer(0, 2 ** 64);
const int64 = integer(-(2 ** 63), 2 ** 63);
const timeConstraint = enumeration({ NA: 0, FUTURE: 1, FUTURE_OR_PRESENT: 2, PAST: 3, PAST_OR_PRESENT: 4 });

const constraints = openMessage<Omit<Constraints, 'place'>>({
  minimum: decimal,
  maximum: decimal,
  exclusiveMinimum: boolean,
  exclusiveMaximum: boolean,
  multipleOf: decimal,
  decimalMin: decimal,
  decimalMax: decimal,
  digitsInteger: count,
  digitsFraction: count,
  minLength: count,
  maxLength: count,
  pattern: located(nonEmptyText),
  enum: { each: text },
  email: boolean,
  empty: boolean,
  blank: boolean,
  nullable: boolean,
  assert: boolean,
  minItems: count,
  maxItems: count,
  uniqueItems: boolean,
  minProperties: count,
  maxProperties: count,
  timeConstraintType: (value, key, problems) => {
    const name = timeConstraint(value, key, problems);
    return name === 'NA' ? undefined : name;
  },
});

const looseRule = openMessage<LooseRule>({ type: anyName, length: count, min: count, max: count });

const mock = openMessage<{ readonly mock?: MockRule }>({
  mock: openMessage<MockRule>({
    nature: anyName,
    stringRule: openMessage<StringRule>({
      length: count,
      min: count,
      max: count,
      pool: anyName,
      customizedPool: nonEmptyText,
      candidates: { each: text },
    }),
    numberRule: openMessage<NumberRule>({ min: int64, max: int64, minFraction: count, maxFraction: count }),
    dateRule: openMessage<DateRule>({
      timeGap: count,
      timeUnit: anyName,
      dir: anyName,
      birthDay: openMessage<NonNullable<DateRule['birthDay']>>({ minAge: count, maxAge: count }),
    }),
    boolRule: openMessage<BoolRule>({ min: count, max: count, current: boolean }),
    chineseRule: looseRule,
    chineseNameRule: looseRule,
    chinaAddressRule: looseRule,
  }),
});

export const readValidation: ValueReader<{ readonly constraints?: Constraints; readonly mock?: MockRule }> = (
  value,
  key,
  problems,
) => {
  const found = constraints(value, key, problems);
  if (!found) return undefined;
  return {
    ...(Object.keys(found).length > 0 && { constraints: { place: problems.placeOf(key), ...found } }),
    ...mock(value, key, problems),
  };
};
