import { compareDecimals, parseDecimal } from '../model/decimal.js';
import type { Constraints } from '../proto/declarations.js';
import type { Rules } from '../runtime/definition.js';
import { checkPattern } from './patterns.js';

/** Throws for a pattern that the runtime could not use. */
export function rulesOf(constraints: Constraints | undefined): Rules | undefined {
  if (!constraints) return undefined;
  const { minimum, maximum, decimalMin, decimalMax, exclusiveMinimum, exclusiveMaximum, pattern } = constraints;
  const [low, high] = [tighter(minimum, decimalMin, 1), tighter(maximum, decimalMax, -1)];
  if (pattern) checkPattern(pattern);
  const rules: Rules = {
    required: constraints.nullable === false || undefined,
    ...(exclusiveMinimum ? { above: low } : { min: low }),
    ...(exclusiveMaximum ? { below: high } : { max: high }),
    multipleOf: constraints.multipleOf,
    wholeDigits: constraints.digitsInteger,
    fractionDigits: constraints.digitsFraction,
    minLength: constraints.minLength,
    maxLength: constraints.maxLength,
    pattern: pattern?.value || undefined,
    oneOf: constraints.enum?.length ? constraints.enum : undefined,
    email: constraints.email || undefined,
    notEmpty: constraints.empty === false || undefined,
    notBlank: constraints.blank === false || undefined,
    is: constraints.assert,
    minItems: constraints.minItems,
    maxItems: constraints.maxItems,
    uniqueItems: constraints.uniqueItems || undefined,
    minProperties: constraints.minProperties,
    maxProperties: constraints.maxProperties,
    time: constraints.timeConstraintType,
  };
  return Object.values(rules).some((rule) => rule !== undefined) ? rules : undefined;
}

/** Of two bounds, the higher for a `side` of 1 and the lower for -1. */
function tighter(a: string | undefined, b: string | undefined, side: 1 | -1): string | undefined {
  const [first, second] = [parseDecimal(a ?? ''), parseDecimal(b ?? '')];
  return first && second && compareDecimals(second, first) === side ? b : (a ?? b);
}
