import type { Token } from '../../../src/sql/tokens.js';
import type { SessionSql } from '../../api/dialect.js';
import { tokensOf } from './script.js';

export const session: SessionSql = { settingsAmong, lostState };

/** One use of what the server keeps for a session: a user variable, or the last generated key. */
interface StateUse {
  readonly name: string;
  readonly writes: boolean;
}

const lastKey = 'LAST_INSERT_ID()';

/** The SET statements to repeat. A setting last taken from a user variable is left out, since that value is lost. */
function settingsAmong(ran: readonly string[]): string[] {
  let settings: string[] = [];
  for (const statement of ran) {
    const [verb, second] = codeOf(statement);
    if (verb?.key !== 'SET' || ['STATEMENT', 'PASSWORD', 'GLOBAL', 'PERSIST', 'DEFAULT'].includes(second?.key ?? '')) {
      continue;
    }
    const replaced = assignedBy(statement);
    settings =
      usesIn(statement).length === 0
        ? [...settings, statement]
        : settings.filter((earlier) => !assignedBy(earlier).some((name) => replaced.includes(name)));
  }
  return settings;
}

function assignedBy(statement: string): string[] {
  return codeOf(statement).flatMap(({ key }, at, tokens) => (tokens[at + 1]?.key === '=' ? key : []));
}

function lostState(ran: readonly string[], remaining: readonly string[]): string | undefined {
  const lost = new Set(ran.flatMap(usesIn).map(({ name }) => name));
  for (const { name, writes } of remaining.flatMap(usesIn)) {
    if (writes) lost.delete(name);
    else if (lost.has(name)) return name;
  }
  return undefined;
}

/** Reads come first, as they do when the statement runs. */
function usesIn(statement: string): StateUse[] {
  const tokens = codeOf(statement);
  const verb = tokens[0]?.key;
  let into = false;
  const uses = tokens.flatMap((token, at): StateUse[] => {
    const [previous, name, next] = [tokens[at - 1], tokens[at + 1], tokens[at + 2]?.key];
    into = token.key === 'INTO' || (into && [token.key, previous?.key].some((key) => key === '@' || key === ','));
    if (token.key === 'LAST_INSERT_ID') return [{ name: lastKey, writes: false }];
    // Neither `@@setting` nor `user@host`.
    const isJoined = previous?.end === token.start && (previous.kind !== 'symbol' || previous.key === '@');
    if (token.key !== '@' || !name || name.kind === 'symbol' || isJoined) return [];
    const isSet = verb === 'SET' && next === '=' && (at === 1 || previous?.key === ',');
    return [
      { name: `@${name.text.replace(/^['"`]|['"`]$/g, '').toLowerCase()}`, writes: into || isSet || next === ':' },
    ];
  });
  const inserts = verb === 'INSERT' || verb === 'REPLACE' ? [{ name: lastKey, writes: true }] : [];
  return [...uses.filter(({ writes }) => !writes), ...uses.filter(({ writes }) => writes), ...inserts];
}

/** mysqldump wraps whole statements in version comments, which the server executes. */
function codeOf(statement: string): Token[] {
  return tokensOf(statement.replace(/^\/\*M?!\d*([\s\S]*)\*\/$/, '$1'));
}
