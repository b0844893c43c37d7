import { type Diagnostic, HopeDbError } from '../errors.js';
import { type Model, storedFields } from '../model/entity.js';
import type { Located } from '../proto/declarations.js';
import { matchMilliseconds } from '../runtime/patterns/matcher.js';
import { InvalidPattern, UnsupportedPattern } from '../runtime/patterns/syntax.js';
import { type Translation, translatePattern } from '../runtime/patterns/translate.js';

/** Throws for a pattern that the client could not use, or would read otherwise than Java. */
export function checkPattern({ value, place }: Located): Translation {
  try {
    const translation = translatePattern(value);
    if (translation.unsupported) throw new UnsupportedPattern(translation.unsupported);
    return translation;
  } catch (error) {
    if (error instanceof UnsupportedPattern)
      throw new HopeDbError(`the pattern uses what hope-db does not support: ${error.message}`, { place });
    if (error instanceof InvalidPattern || error instanceof SyntaxError)
      throw new HopeDbError(`the pattern is not a regular expression: ${error.message.slice(-200)}`, { place });
    throw error;
  }
}

/** A warning for each pattern that cannot be matched in linear time. */
export function patternWarnings({ entities }: Model): Diagnostic[] {
  const patterns = entities.flatMap(storedFields).flatMap(({ constraints }) => constraints?.pattern ?? []);
  return [...new Set(patterns)].flatMap((pattern): Diagnostic | [] => {
    const { obstacle } = checkPattern(pattern);
    if (!obstacle) return [];
    return {
      severity: 'warning',
      message: `the pattern cannot be matched in linear time, because it ${obstacle}`,
      place: pattern.place,
      hint: `the client refuses a value whose match takes more than ${matchMilliseconds} ms`,
    };
  });
}
