import { type Lexicon, type Token, tokenize } from './tokens.js';

const routines = new Set(['TRIGGER', 'FUNCTION', 'PROCEDURE', 'EVENT']);
const otherObjects = new Set(['TABLE', 'VIEW', 'INDEX', 'SEQUENCE', 'TYPE', 'AS', '(']);
const controls = new Set(['IF', 'CASE', 'LOOP', 'WHILE', 'REPEAT', 'FOR']);
const beforeStatement = new Set([';', ':', 'BEGIN', 'ATOMIC', 'THEN', 'ELSE', 'DO', 'LOOP', 'REPEAT']);
const beforeBody = new Set(['ROW', ')', 'DETERMINISTIC', 'DO', ':']);
const afterColumn = new Set(['FROM', 'ON', 'AS', 'IS', 'IN', 'AND', 'OR', 'INTO', 'WHERE', 'THEN']);

/**
 * Splits SQL at the semicolons that end statements: not those in quotes, comments or parentheses, nor in the body of
 * a trigger or routine. Statements come without their terminator and the comments around them.
 */
export function splitStatements(sql: string, lexicon: Lexicon): string[] {
  const tokens = [...tokenize(sql, lexicon)];
  const statements: string[] = [];
  for (let first = 0; first < tokens.length; ) {
    const end = endOfStatement(tokens, first);
    if (end > first) statements.push(sql.slice(tokens[first]?.start, tokens[end - 1]?.end));
    first = end + 1;
  }
  return statements;
}

function endOfStatement(tokens: readonly Token[], first: number): number {
  const blocks: Block[] | undefined = mayHaveBody(tokens, first) ? [] : undefined;
  let parentheses = 0;
  for (let at = first; at < tokens.length; at++) {
    const key = tokens[at]?.key;
    if (key === '(') parentheses++;
    else if (key === ')') parentheses--;
    else if (parentheses > 0) continue;
    else if (key === ';' && !blocks?.length) return at;
    else if (blocks) trackBlocks(blocks, tokens, at);
  }
  return tokens.length;
}

function mayHaveBody(tokens: readonly Token[], first: number): boolean {
  const [verb = '', ...rest] = tokens.slice(first, first + 16).map(({ key }) => key);
  if (verb === 'BEGIN') return rest[0] === 'NOT';
  if (verb !== 'CREATE' && verb !== 'ALTER') return controls.has(verb);
  const definerless = rest.filter((key, at) => key !== '(' || rest[at - 1] !== 'CURRENT_USER');
  return routines.has(definerless.find((key) => routines.has(key) || otherObjects.has(key)) ?? '');
}

type Block = 'statements' | 'caseExpression';

// BEGIN and END are legal column names and IF is a function, so their neighbours decide what they are.
function trackBlocks(blocks: Block[], tokens: readonly Token[], at: number): void {
  const [key = '', previous = ';', next = ''] = [tokens[at]?.key, tokens[at - 1]?.key, tokens[at + 1]?.key];
  if (previous === '.' || (previous === 'END' && controls.has(key))) return;
  const inExpression = blocks.at(-1) === 'caseExpression';

  if (key === 'END') {
    if (inExpression || next === 'REPEAT' || [';', 'BEGIN', 'ATOMIC'].includes(previous)) blocks.pop();
  } else if (key === 'BEGIN') {
    if (!inExpression && tokens[at + 1]?.kind !== 'symbol' && !afterColumn.has(next)) blocks.push('statements');
  } else if (controls.has(key)) {
    const startsBody = blocks.length === 0 && beforeBody.has(previous) && key !== 'FOR' && key !== 'CASE';
    if (!inExpression && (startsBody || beforeStatement.has(previous))) blocks.push('statements');
    else if (key === 'CASE') blocks.push('caseExpression');
  }
}
