import type { Place } from '../errors.js';
import { openMessage } from './message-reader.js';
import {
  anyName,
  boolean,
  decimal,
  enumeration,
  integer,
  located,
  nonEmptyText,
  text,
  type ValueOf,
  type ValueReader,
} from './value-readers.js';

/** What `(hope.swagger.field)` demands of a value. Bounds are decimal text such as `-0.5`, so that no digit is lost. */
export type Constraints = ValueOf<typeof constraints> & { readonly place: Place };
/** How to make up a value. ApiHug's vocabulary is open, so names such as `nature` are kept as written. */
export type MockRule = ValueOf<typeof mockRule>;
export type StringRule = NonNullable<MockRule['stringRule']>;

const count = integer(0, 2 ** 64);
const int64 = integer(-(2 ** 63), 2 ** 63);
const timeConstraint = enumeration({ NA: 0, FUTURE: 1, FUTURE_OR_PRESENT: 2, PAST: 3, PAST_OR_PRESENT: 4 });
const timeConstraintType: ValueReader<Exclude<ValueOf<typeof timeConstraint>, 'NA'>> = (value, key, problems) => {
  const name = timeConstraint(value, key, problems);
  return name === 'NA' ? undefined : name;
};

export const constraintKeys = {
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
  /** As written: it may not be a valid regular expression. */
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
  timeConstraintType,
};
const constraints = openMessage(constraintKeys);

/** The keys that ApiHug's Chinese rules have in common. */
const looseRule = openMessage({ type: anyName, length: count, min: count, max: count });

const mockRule = openMessage({
  nature: anyName,
  stringRule: openMessage({
    length: count,
    min: count,
    max: count,
    pool: anyName,
    customizedPool: nonEmptyText,
    candidates: { each: text },
  }),
  numberRule: openMessage({ min: int64, max: int64, minFraction: count, maxFraction: count }),
  dateRule: openMessage({
    timeGap: count,
    timeUnit: anyName,
    dir: anyName,
    birthDay: openMessage({ minAge: count, maxAge: count }),
  }),
  /** The odds of `current` against its opposite are `min` to `max`. */
  boolRule: openMessage({ min: count, max: count, current: boolean }),
  chineseRule: looseRule,
  chineseNameRule: looseRule,
  chinaAddressRule: looseRule,
});
const mock = openMessage({ mock: mockRule });

export const readValidation: ValueReader<{ constraints?: Constraints; mock?: MockRule }> = (value, key, problems) => {
  const found = constraints(value, key, problems);
  if (!found) return undefined;
  return {
    ...(Object.keys(found).length > 0 && { constraints: { place: problems.placeOf(key), ...found } }),
    ...mock(value, key, problems),
  };
};
