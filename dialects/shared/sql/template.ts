import type { Template } from '../../api/runtime.js';

/** A tag for SQL. A string in it is SQL too, and a value is written `{ value }`. */
export function template(texts: TemplateStringsArray, ...parts: readonly (Template | Template[number])[]): Template {
  return texts.flatMap((text, index) => (index < parts.length ? [text, parts[index] ?? null].flat() : [text]));
}

/** The branches of a CASE that is true if all tests are. Unlike AND, it tries them in order, so one can guard the next. */
export function inTurn(tests: readonly Template[]): Template {
  return [...tests.flatMap((test) => template`when (${test}) is not true then false `), 'else true'];
}
