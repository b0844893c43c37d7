import { checkPattern } from '../../codegen/patterns.js';
import type { Located } from '../../proto/declarations.js';

/** The pieces that Java and ECMAScript read alike. `.`, `\s` and `&&` are not among them. */
const alike = new RegExp(
  `^(?:${[
    /[^\\.^$[\]()]/,
    /\\[dDwW\\.^$*+?()[\]{}|/]/,
    /\[\^?(?:[^\\[\]&^]|\\[dDwW\\.^$*+?()[\]{}|/-])+\]/,
    /\((?!\?)|\(\?[:=!]|\)/,
  ]
    .map(({ source }) => source)
    .join('|')})*$`,
);

/**
 * A Java pattern as JSON Schema reads one: in ECMAScript's syntax with the u flag, and anchored, since Java matches the
 * whole value. Undefined if it needs another flag.
 */
export function schemaPattern(pattern: Located): string | undefined {
  const { javascript } = checkPattern(pattern);
  const body = pattern.value.replace(/^\^|\$$/g, '');
  const asWritten = body.includes('|') ? `^(?:${body})$` : `^${body}$`;
  if (alike.test(body) && compiles(asWritten)) return asWritten;
  return javascript.flags === 'u' ? javascript.source : undefined;
}

function compiles(source: string): boolean {
  try {
    new RegExp(source, 'u');
    return true;
  } catch {
    return false;
  }
}
