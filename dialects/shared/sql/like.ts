import type { Match } from '../../api/runtime.js';

/** Rewrites a LIKE pattern in which a backslash escapes. `special` escapes a literal character in the engine's way. */
export function translateLike(
  pattern: string,
  wildcards: Readonly<Record<'%' | '_', string>>,
  special: (character: string) => string,
): string {
  return pattern.replace(/\\(.)|./gsu, (token, escaped: string | undefined) =>
    token === '%' || token === '_' ? wildcards[token] : special(escaped ?? token),
  );
}

/** Escapes with `!`, since what a backslash means depends on the server's settings. */
export function standardLike(pattern: string, ignoresCase: boolean): Match {
  return {
    around: ignoresCase ? ['lower(', ') like lower(', ") escape '!'"] : ['', ' like ', " escape '!'"],
    pattern: translateLike(pattern, { '%': '%', _: '_' }, (character) => character.replace(/[%_!]/, '!$&')),
  };
}
