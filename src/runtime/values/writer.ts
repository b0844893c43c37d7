import type { Stored } from '../../../dialects/api/runtime.js';
import type { ColumnType } from '../../model/schema.js';
import { type FieldDefinition, isRequired, type NamedShapes } from '../definition.js';
import type { Codec } from './codec.js';
import { InvalidValue, isList } from './guards.js';
import { isInt64, isInteger, toBigint } from './int64.js';
import { compileRules } from './rules.js';
import { checkShape } from './shapes.js';

/**
 * All that a field asks of a value that is written: NOT NULL, its shape, its column and its rules. Writes and the
 * input schemas both use it. The result gives what is stored, or throws an `InvalidValue`.
 */
export function valueWriter(
  type: ColumnType,
  field: FieldDefinition,
  shapes: NamedShapes,
  codec: Pick<Codec, 'encode'>,
  clock?: () => Date,
): (value: unknown) => Stored {
  const { shape, rules } = field;
  const checkRules = rules && compileRules(rules, clock);
  // MySQL takes 0 for a request to generate a key.
  const refusesZero = field.generated !== undefined && isInteger(type, field);
  const hasForms = isInt64(type.arrayOf ?? type, field);
  return (value) => {
    if (value === null) {
      if (isRequired(field)) throw new InvalidValue('must not be null');
      return null;
    }
    if (shape) checkShape(value, shape, shapes);
    const stored = codec.encode(value, true);
    if (refusesZero && Number(value) === 0) throw new InvalidValue('must not be 0');
    checkRules?.(hasForms ? asBigints(value) : value);
    return stored;
  };
}

/** To a rule, 7, 7n and '7' are one value. */
function asBigints(value: unknown): unknown {
  return isList(value) ? value.map(toBigint) : toBigint(value);
}
