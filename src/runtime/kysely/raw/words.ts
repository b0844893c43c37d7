import {
  AliasNode,
  ColumnNode,
  FunctionNode,
  IdentifierNode,
  type OperationNode,
  ParensNode,
  QueryNode,
  RawNode,
  ReferenceNode,
  TableNode,
  ValueNode,
} from 'kysely';
import { type Lexicon, type Token, tokenize } from '../../../sql/tokens.js';
import { childrenOf } from '../nodes.js';

/** Raw text, or a node that is one word of it: a name, a value or an embedded query. */
export type Piece = string | OperationNode;

export interface Word extends Token {
  readonly node?: OperationNode | undefined;
}

/** A fragment as the engine will read it, however it was nested. A `sql.raw` of one name that `isName` counts as `sql.id`. */
export function piecesOf(node: OperationNode, isName?: (text: string) => boolean): Piece[] {
  const within = (child: OperationNode): Piece[] => piecesOf(child, isName);
  if (QueryNode.is(node) || ValueNode.is(node) || nameIn(node) !== undefined) return [node];
  if (RawNode.is(node)) {
    const name =
      node.parameters.length === 0 &&
      /^\s*(?:\S+\.)?["`[]?([^\s."`[\]]+)["`\]]?\s*$/.exec(node.sqlFragments.join(''))?.[1];
    if (name && isName?.(name)) return [IdentifierNode.create(name)];
    return node.sqlFragments.flatMap((text, index) => {
      const child = node.parameters[index];
      return child ? [text, ...within(child)] : [text];
    });
  }
  if (AliasNode.is(node)) return [...within(node.node), ' as ', ...within(node.alias)];
  const inner = childrenOf(node).flatMap((child, index) => [index > 0 ? ', ' : '', ...within(child)]);
  return [FunctionNode.is(node) ? node.func : ParensNode.is(node) ? '' : ' row', '(', ...inner, ')'];
}

/** The last part of the name that a node writes. SQLite takes a string for a name too. */
export function nameIn(node: OperationNode): string | undefined {
  if (IdentifierNode.is(node)) return node.name;
  if (TableNode.is(node)) return node.table.identifier.name;
  if (ColumnNode.is(node)) return node.column.name;
  if (ReferenceNode.is(node)) return nameIn(node.column);
  return ValueNode.is(node) && node.immediate && typeof node.value === 'string' ? node.value : undefined;
}

export function wordsOf(pieces: readonly Piece[], lexicon: Lexicon): Word[] {
  const nodes = new Map<number, OperationNode>();
  let sql = '';
  for (const piece of pieces) {
    if (typeof piece !== 'string') nodes.set(sql.length, piece);
    sql += typeof piece === 'string' ? piece : '?';
  }
  return Array.from(tokenize(sql, lexicon), (token) => ({ ...token, node: nodes.get(token.start) }));
}

const keywords = (list: string): ReadonlySet<string> => new Set(list.split(' '));
const beforeTables = keywords('FROM JOIN STRAIGHT_JOIN UPDATE USING TABLE TRUNCATE');
const beforeOneTable = keywords('INTO INSERT REPLACE COPY IN');
const modifiers = keywords('ONLY LATERAL IGNORE LOW_PRIORITY HIGH_PRIORITY DELAYED OR ABORT FAIL ROLLBACK OJ { .');
const afterTables = keywords('SELECT VALUES SET WHERE GROUP HAVING ORDER LIMIT RETURNING');
/** In their arguments, FROM and IN lead to a value. */
const wordyFunctions = keywords('EXTRACT SUBSTRING SUBSTR MID TRIM OVERLAY POSITION');

/** The inside of one pair of parentheses. */
interface Level {
  /** A comma leads to another table. */
  listsTables: boolean;
  isWordy: boolean;
}

/** The positions of the words that stand where the engine expects a table. Of `schema.table`, it gives both. */
export function tablePositions(words: readonly Word[]): number[] {
  const positions: number[] = [];
  const outer: Level[] = [];
  let level: Level = { listsTables: false, isWordy: false };
  let expectsTable = false;
  for (const [at, word] of words.entries()) {
    const [before = '', after = ''] = [words[at - 1]?.key, words[at + 1]?.key];
    // After a dot or AS, a keyword is a name.
    const key = word.kind === 'word' && (before === '.' || (before === 'AS' && level.listsTables)) ? '' : word.key;
    if (key === '(' || key === '[') {
      outer.push(level);
      level = { listsTables: expectsTable, isWordy: wordyFunctions.has(before) };
    } else if (key === ')' || key === ']') {
      level = outer.pop() ?? level;
      expectsTable = false;
    } else if (key === ',') {
      expectsTable = level.listsTables;
    } else if (endsTables(key, before)) {
      level = { listsTables: false, isWordy: false };
      expectsTable = false;
    } else if (leadsToTable(key, before, after, level)) {
      level.listsTables ||= beforeTables.has(key);
      expectsTable = true;
    } else if (expectsTable && !modifiers.has(key)) {
      positions.push(at);
      expectsTable = after === '.';
    }
  }
  return positions;
}

function endsTables(key: string, before: string): boolean {
  // FOR UPDATE OF lists tables that are read already, and FOR ORDER BY is a part of an index hint.
  return key === 'OF' ? before === 'UPDATE' || before === 'SHARE' : afterTables.has(key) && before !== 'FOR';
}

function leadsToTable(key: string, before: string, after: string, { isWordy }: Level): boolean {
  if (key === 'FROM') return !isWordy && before !== 'DISTINCT';
  if (key === 'UPDATE') return !['FOR', 'DO', 'KEY', 'ON'].includes(before);
  if (key === 'STRAIGHT_JOIN') return before !== 'SELECT';
  // With parentheses these are functions, or take a list of values or columns.
  if (key === 'USING' || beforeOneTable.has(key)) return !isWordy && after !== '(';
  return beforeTables.has(key);
}
