/** SQLite's pragmas leave out checks, computations, collations and predicates, so these are read from its own text. */

const token = /--.*|\/\*[\s\S]*?\*\/|'(?:[^']|'')*'|"(?:[^"]|"")*"|`[^`]*`|\[[^\]]*\]|[\w$\u0080-\uffff]+|\S/g;

/** A name, a string or a symbol, or all that is in a pair of parentheses. */
type Piece = string | Piece[];

/** Quotes around names, letter case, spaces and comments are left out. A keyword is in upper case, unlike a name. */
function piecesOf(sql: string): Piece[] {
  const open: Piece[][] = [[]];
  for (const [text] of sql.matchAll(token)) {
    if (text === '(') open.push([]);
    else if (text === ')') open.at(-2)?.push(open.pop() ?? []);
    else if (/^["`[]/.test(text)) open.at(-1)?.push(text.slice(1, -1).toLowerCase());
    else if (!/^(--|\/\*)/.test(text)) open.at(-1)?.push(text.startsWith("'") ? text : text.toUpperCase());
  }
  return open[0] ?? [];
}

function textOf(piece: Piece = ''): string {
  if (typeof piece === 'string') return piece.startsWith("'") ? piece : piece.toLowerCase();
  const [only] = piece;
  return piece.length === 1 && Array.isArray(only) ? textOf(only) : `(${piece.map(textOf).join(' ')})`;
}

/** The columns and constraints of a CREATE TABLE. */
function definitionsIn(createTable: string): Piece[][] {
  const definitions: Piece[][] = [[]];
  for (const piece of piecesOf(createTable).find(Array.isArray) ?? []) {
    if (piece === ',') definitions.push([]);
    else definitions.at(-1)?.push(piece);
  }
  return definitions;
}

function following(keyword: string, pieces: Piece[]): string[] {
  return pieces.flatMap((piece, at) => (piece === keyword ? textOf(pieces[at + 1]) : []));
}

/** Each check, and each foreign key that is deferred. */
export function constraintsIn(createTable: string): string[] {
  return definitionsIn(createTable).flatMap((pieces) => [
    ...following('CHECK', pieces).map((expression) => `CHECK ${expression}`),
    ...(pieces.includes('DEFERRED') ? following('REFERENCES', pieces).map((target) => `DEFERRED -> ${target}`) : []),
  ]);
}

export function columnIn(createTable: string, name: string): { collation?: string; generation?: string } {
  const pieces = definitionsIn(createTable).find(([first]) => textOf(first) === name.toLowerCase()) ?? [];
  const [[collation], [expression]] = [following('COLLATE', pieces), following('AS', pieces)];
  return {
    ...(collation && collation !== 'binary' && { collation }),
    ...(expression && { generation: `${expression} ${pieces.includes('STORED') ? 'stored' : 'virtual'}` }),
  };
}

/** The keys and the predicate of a CREATE INDEX. */
export function keysIn(createIndex: string): string {
  const pieces = piecesOf(createIndex);
  const [keys, , ...predicate] = pieces.slice(pieces.findIndex(Array.isArray));
  return predicate.length > 0 ? `${textOf(keys)} WHERE ${textOf(predicate)}` : textOf(keys);
}
