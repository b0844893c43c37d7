import type { Place } from '../errors.js';
import type { Located } from './located.js';

/** What `(hope.swagger.field)` demands of a value. Bounds are decimal text such as `-0.5`, so that no digit is lost. */
export interface Constraints {
  readonly place: Place;
  readonly minimum?: string;
  readonly maximum?: string;
  readonly exclusiveMinimum?: boolean;
  readonly exclusiveMaximum?: boolean;
  readonly multipleOf?: string;
  readonly decimalMin?: string;
  readonly decimalMax?: string;
  readonly digitsInteger?: number;
  readonly digitsFraction?: number;
  readonly minLength?: number;
  readonly maxLength?: number;
  /** As written: it may not be a regular expression that JavaScript accepts. */
  readonly pattern?: Located;
  readonly enum?: readonly string[];
  readonly email?: boolean;
  readonly empty?: boolean;
  readonly blank?: boolean;
  readonly nullable?: boolean;
  readonly assert?: boolean;
  readonly minItems?: number;
  readonly maxItems?: number;
  readonly uniqueItems?: boolean;
  readonly minProperties?: number;
  readonly maxProperties?: number;
  readonly timeConstraintType?: 'FUTURE' | 'FUTURE_OR_PRESENT' | 'PAST' | 'PAST_OR_PRESENT';
}

/** How to make up a value. ApiHug's vocabulary is open, so names such as `nature` are kept as written. */
export interface MockRule {
  readonly nature?: string;
  readonly stringRule?: StringRule;
  readonly numberRule?: NumberRule;
  readonly dateRule?: DateRule;
  readonly boolRule?: BoolRule;
  readonly chineseRule?: LooseRule;
  readonly chineseNameRule?: LooseRule;
  readonly chinaAddressRule?: LooseRule;
}

export interface StringRule {
  readonly length?: number;
  readonly min?: number;
  readonly max?: number;
  readonly pool?: string;
  readonly customizedPool?: string;
  readonly candidates?: readonly string[];
}

export interface NumberRule {
  readonly min?: number;
  readonly max?: number;
  readonly minFraction?: number;
  readonly maxFraction?: number;
}

export interface DateRule {
  readonly timeGap?: number;
  readonly timeUnit?: string;
  readonly dir?: string;
  readonly birthDay?: { readonly minAge?: number; readonly maxAge?: number };
}

/** The odds of `current` against its opposite are `min` to `max`. */
export interface BoolRule {
  readonly min?: number;
  readonly max?: number;
  readonly current?: boolean;
}

/** The keys that ApiHug's Chinese rules have in common. */
export interface LooseRule {
  readonly type?: string;
  readonly length?: number;
  readonly min?: number;
  readonly max?: number;
}
