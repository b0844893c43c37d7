import { type OperationNode, QueryNode, TableNode } from 'kysely';
import type { ClientContext } from '../../context.js';
import type { Frame } from '../frame.js';
import { unscopable } from '../nodes.js';
import { nameIn, piecesOf, tablePositions, type Word, wordsOf } from './words.js';

/** Whether the client may read any row that raw SQL can give it. */
export function isGuarded({ mapping, dialect, scope }: ClientContext): boolean {
  const hasPolicies = mapping.definition.rowLevelSecurity && dialect.confine && !mapping.isExemptFromPolicies;
  return Boolean(scope.unscoped ?? hasPolicies);
}

export function notScoped(name: string): Error {
  return unscopable(`${name} in raw SQL, where it would not be scoped`, 'embed a query built with selectFrom');
}

/**
 * Refuses a tenant's table that a fragment names through Kysely. The same name is safe as a column or before one, so
 * the words around it decide. `lead` is the SQL that the fragment may continue.
 */
export function refuseTenantTables(fragment: OperationNode, frame: Frame, lead = ''): void {
  const { context } = frame;
  if (isGuarded(context)) return;
  const pieces = piecesOf(fragment, (name) => context.mapping.isTenantTable(name));
  const isTenants = (node: OperationNode | undefined): boolean => {
    const name = node && nameIn(node);
    if (!node || name === undefined) return false;
    // The alias of a table that is written to becomes the table's own name.
    const written = (TableNode.is(node) && frame.source(name)?.sqlName) || name;
    const isRepository = !frame.commonTable(name) && context.mapping.find(name)?.roles.tenant_id;
    return Boolean(isRepository) || context.mapping.isTenantTable(written);
  };
  if (!pieces.some((piece) => typeof piece !== 'string' && isTenants(piece))) return;
  const words = wordsOf([lead, ...pieces], context.dialect.lexicon);
  for (const at of tablePositions(words)) {
    const node = words[at]?.node;
    if (node && words[at + 1]?.key !== '.' && isTenants(node)) throw notScoped(nameIn(node) ?? '');
  }
}

/** The engines' own functions that make rows from their arguments alone. */
const rowFunction =
  /^(GENERATE_(SERIES|SUBSCRIPTS)|UNNEST|STRING_TO_TABLE|REGEXP_(MATCHES|SPLIT_TO_TABLE)|JSON_TABLE|JSONB?_(TREE|EACH(_TEXT)?|ARRAY_ELEMENTS(_TEXT)?|OBJECT_KEYS|TO_RECORD(SET)?|PATH_QUERY))$/;

/** Raw SQL in the place of a table may read only values, such functions, and embedded queries, which are scoped. */
export function requireNoTables(fragment: OperationNode, { dialect, scope }: ClientContext): void {
  if (scope.unscoped) return;
  const words = wordsOf(['from (', ...piecesOf(fragment), ' )'], dialect.lexicon);
  const isSafe = (at: number): boolean => {
    const { node, key = '' } = words[at] ?? {};
    return node ? QueryNode.is(node) : rowFunction.test(key) && words[at + 1]?.key === '(';
  };
  if (isEnclosed(words.slice(1)) && tablePositions(words).every(isSafe)) return;
  throw unscopable(
    'raw SQL that may read a table, in the place of a table',
    'build it with selectFrom; VALUES and functions such as generate_series, unnest and json_each may be raw',
  );
}

/** Whether the words are one pair of parentheses and what is in it. An open quote or comment would swallow its end. */
function isEnclosed(words: readonly Word[]): boolean {
  let depth = 0;
  return words.every(({ key }, at) => {
    depth += key === '(' ? 1 : key === ')' ? -1 : 0;
    return key !== ';' && (at === words.length - 1 ? depth === 0 && key === ')' : depth > 0);
  });
}

/** The name in a raw alias, such as `t` or `t(a, b)`. Nothing but a list of columns may follow it. */
export function rawAlias(alias: OperationNode, context: ClientContext): string {
  const [first, ...list] = wordsOf([...piecesOf(alias), ' ?'], context.dialect.lexicon);
  const isWhole = list.pop()?.key === '?' && isEnclosed(list) && tablePositions(list).length === 0;
  const name = first?.node ? nameIn(first.node) : first?.kind === 'symbol' ? undefined : first && nameOf(first);
  if (name === undefined || !isWhole) throw unscopable('an alias that is more than a name and its columns');
  return name;
}

function nameOf({ kind, text }: Word): string {
  return kind === 'quoted' ? text.slice(1, -1) : text;
}
