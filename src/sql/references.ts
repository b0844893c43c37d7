import { dottedName, type StoredName } from './create-statement.js';
import { type FileDialect, nameOf } from './engine-text.js';
import type { Token } from './tokens.js';

/** One query or statement, with the tables and views whose columns it can name. */
export interface Scope {
  readonly outer?: Scope;
  readonly sources: { readonly table: StoredName; readonly alias: string }[];
}

/** A name that may be a column's. Both parts are in lower case. */
export interface Reference {
  readonly name: string;
  readonly qualifier?: string;
  readonly scope: Scope;
  /** It is what an UPDATE sets, and so belongs to the first source. */
  readonly isTarget: boolean;
}

export interface References {
  /** What follows FROM, JOIN, UPDATE and the like. */
  readonly sources: readonly StoredName[];
  readonly columns: readonly Reference[];
  /** The names that the code itself gives, to results and variables, in lower case. */
  readonly ownNames: ReadonlySet<string>;
}

const words = (list: string): ReadonlySet<string> => new Set(list.split(/\s+/));
const keywords =
  words(`ALL AND ANY AS ASC BEGIN BETWEEN BY CASE CROSS DEFAULT DELETE DESC DISTINCT DO ELSE ELSEIF ELSIF END
  EXCEPT EXISTS FALSE FOR FROM FULL GROUP HAVING IF IGNORE ILIKE IN INNER INSERT INTERSECT INTO IS JOIN LATERAL LEFT LIKE LIMIT
  LOOP NATURAL NOT NULL OF ON ONLY OR ORDER OUTER PERFORM RETURN RETURNING RIGHT SELECT SET STRAIGHT_JOIN TABLE THEN TRUE UNION
  UPDATE USING VALUES WHEN WHERE WINDOW WITH`);
const verbs = words('SELECT INSERT UPDATE DELETE PERFORM MERGE TRUNCATE');
const beforeSource = words('JOIN STRAIGHT_JOIN TRUNCATE TABLE VIEW');
const endsFrom = words('WHERE GROUP ORDER HAVING LIMIT WINDOW RETURNING SET VALUES INTO LOOP ;');
const beforeInto = words('INSERT REPLACE IGNORE MERGE ABORT FAIL ROLLBACK');
const conflictWords = words('REPLACE IGNORE ABORT FAIL ROLLBACK');
/** After these, a verb is part of a clause: FOR UPDATE, DO UPDATE, ON DUPLICATE KEY UPDATE. */
const beforeClause = words('FOR DO KEY');

/** What is known inside one pair of parentheses. */
interface Level {
  scope: Scope;
  readonly outer: Scope;
  /** The scope of the INSERT, to which ON CONFLICT comes back after its SELECT. */
  insert?: Scope;
  /** Otherwise FROM is an argument's, as in EXTRACT. */
  isQuery: boolean;
  inFrom: boolean;
}

/** Reads which tables and columns some code names, without parsing it. `root` has the sources that need no FROM. */
export function referencesIn(tokens: readonly Token[], dialect: FileDialect, root: Scope): References {
  const sources: StoredName[] = [];
  const columns: Reference[] = [];
  const ownNames = new Set<string>();
  const key = (at: number): string => tokens[at]?.key ?? '';
  const name = (at: number): string | undefined =>
    keywords.has(key(at)) && key(at - 1) !== '.' ? undefined : nameOf(tokens[at], dialect)?.toLowerCase();
  const enclosing: Level[] = [];
  let level: Level = { scope: root, outer: root, isQuery: false, inFrom: false };
  let expectsSource = false;

  for (let at = 0; at < tokens.length; at++) {
    const word = name(at);
    if (expectsSource && (['ONLY', 'LATERAL', 'OR'].includes(key(at)) || conflictWords.has(key(at)))) continue;
    if (word !== undefined && !beforeSource.has(key(at)) && !verbs.has(key(at))) {
      at = expectsSource ? readSource(at) : readName(at, word);
      expectsSource = false;
    } else {
      expectsSource = readSyntax(at);
    }
  }
  const withQueries = new Set(tokens.flatMap((_, at) => (key(at + 1) === 'AS' && key(at + 2) === '(' ? name(at) : [])));
  return {
    sources: sources.filter((table) => table.schema ?? !withQueries.has(table.name.toLowerCase())),
    columns,
    ownNames,
  };

  /** Gives the position of the last token that it read. */
  function readSource(start: number): number {
    const table = dottedName(tokens, start, dialect);
    if (!table) return start;
    const last = start + table.tokens.length - 1;
    if (level.inFrom && key(last + 1) === '(') return last;
    const aliasAt = key(last + 1) === 'AS' ? last + 2 : last + 1;
    const alias = name(aliasAt);
    sources.push(table.stored);
    level.scope.sources.push({ table: table.stored, alias: alias ?? table.stored.name.toLowerCase() });
    return alias === undefined ? last : aliasAt;
  }

  function readName(at: number, word: string): number {
    const [previous, next] = [key(at - 1), key(at + 1)];
    if (['AS', 'DECLARE', 'INTO', ')'].includes(previous) || name(at - 1) !== undefined) ownNames.add(word);
    const isCast = previous === ':' && key(at - 2) === ':';
    if (next === '(' || next === '.' || isCast || ['AS', 'INTO', '@'].includes(previous)) return at;
    const isTarget = next === '=' && (previous === 'SET' || previous === ',');
    const qualifier = previous === '.' ? (name(at - 2) ?? '') : undefined;
    columns.push({ name: word, qualifier, scope: level.scope, isTarget });
    return at;
  }

  /** Gives whether a source comes next. */
  function readSyntax(at: number): boolean {
    const [word, previous] = [key(at), key(at - 1)];
    if (word === '(') {
      enclosing.push(level);
      level = { scope: level.scope, outer: level.scope, isQuery: false, inFrom: expectsSource && level.inFrom };
      return level.inFrom;
    }
    if (word === ')') level = enclosing.pop() ?? level;
    if (word === ';') level = { scope: root, outer: root, isQuery: false, inFrom: false };
    if (word === 'ON' && ['CONFLICT', 'DUPLICATE'].includes(key(at + 1))) {
      level = { ...level, scope: level.insert ?? level.scope, inFrom: false };
    }
    const startsInsert = word === 'INTO' && beforeInto.has(previous);
    if (startsInsert || (verbs.has(word) && !beforeClause.has(previous))) {
      const scope = { outer: level.outer, sources: [] };
      const isUpdate = word === 'UPDATE';
      level = { ...level, scope, isQuery: true, inFrom: isUpdate, ...(startsInsert && { insert: scope }) };
      return startsInsert || isUpdate || word === 'TRUNCATE';
    }
    if (endsFrom.has(word)) level.inFrom = false;
    const startsFrom = word === 'FROM' ? previous !== 'DISTINCT' : word === 'USING' && key(at + 1) !== '(';
    if (startsFrom && level.isQuery) level.inFrom = true;
    return (startsFrom && level.isQuery) || beforeSource.has(word) || (word === ',' && level.inFrom);
  }
}
