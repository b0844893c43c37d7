/**
 * A parameter from which `Given` is inferred, and which is then checked as `Allowed`. A constraint on `Given` would let
 * unknown properties pass. This way TypeScript reports a misspelt one at any depth, and suggests the right name.
 * `Parameters<…>` infers nothing, and gets `Plain`.
 */
export type Checked<Given, Allowed, Plain = Allowed> = [Given] extends [never]
  ? Given
  : unknown extends Given
    ? Plain
    : Allowed;

/** A parameter that is `Plain` to `Parameters<…>`, and that takes `Wider` too in a call. */
export type Widening<Given, Plain, Wider> = Checked<Given, Plain | Wider, Plain>;
