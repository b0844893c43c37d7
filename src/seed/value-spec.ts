import type { Faker } from '@faker-js/faker';
import type { ValueType } from '../model/entity.js';
import type { ColumnType } from '../model/schema.js';
import type { MockRule } from '../proto/declarations.js';
import type { Rules } from '../runtime/definition.js';

/** What one made-up value must be. */
export interface ValueSpec {
  /** The field's name, which hints at what it holds. */
  readonly name: string;
  readonly type: ValueType;
  /** A value inside JSON has none. */
  readonly column?: ColumnType;
  /** The engine's own name for the type, if the protos give one. */
  readonly native?: string;
  readonly rules: Rules;
  readonly mock: MockRule;
}

export interface Generators {
  readonly faker: Faker;
  readonly chinese: Faker;
  /** Midnight in UTC, so that rules that count from now give the same rows all day. */
  readonly today: Date;
  /** Set once realistic values have run out, as under a unique key. */
  readonly anyValid: boolean;
}
