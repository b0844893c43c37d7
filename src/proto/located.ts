import type { Place } from '../errors.js';

/** A value that a later error may have to point at. */
export interface Located<Value = string> {
  readonly value: Value;
  readonly place: Place;
}
