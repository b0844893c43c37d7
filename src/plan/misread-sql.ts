import type { Dialect } from '../../dialects/api/dialect.js';
import type { ChangeSet, SqlSource } from '../changelog/changelog.js';
import { splitAt } from '../changelog/shapes/delimiter.js';
import type { Diagnostic, Place } from '../errors.js';
import { groupBy } from '../group-by.js';
import { runsOn } from '../model/lookup.js';
import type { Dbms } from '../model/schema.js';
import { type Lexicon, type Token, tokenize } from '../sql/tokens.js';

type Part = 'changes' | 'rollback';

interface Engine {
  readonly dbms: Dbms;
  readonly sql: { readonly lexicon: Lexicon };
}

interface Misreading {
  readonly problem: string;
  readonly place: Place;
  readonly fix: string;
  /** How to write what was read, so that the checksum stays. */
  readonly keep: string;
}

/** Errors for hand-written SQL that would reach an engine otherwise than it looks in the file. */
export function misreadSql(changeSet: ChangeSet, part: Part, engine: Engine): Diagnostic[] {
  return (changeSet.sqlSources?.[part] ?? []).flatMap((source) => problemsIn(changeSet, part, source, engine));
}

/** For a project that may run on any of these engines. What holds on only some that run the SQL is a warning. */
export function misreadSqlOnAny(changeSets: readonly ChangeSet[], dialects: readonly Dialect[]): Diagnostic[] {
  const ofSource = (changeSet: ChangeSet, part: Part, source: SqlSource): Diagnostic[] => {
    const running = dialects.filter(({ dbms }) => runsOn({ ...source, statements: [] }, dbms));
    const found = running.flatMap((dialect) =>
      problemsIn(changeSet, part, source, dialect).map((problem) => ({ problem, title: dialect.title })),
    );
    const alike = groupBy(found, ({ problem }) => `${problem.place?.line} ${problem.message}`);
    return [...alike.values()].flatMap((group): Diagnostic[] => {
      const problem = group[0]?.problem;
      if (!problem || group.length === running.length) return problem ? [problem] : [];
      const titles = group.map(({ title }) => title).join(' and ');
      return [{ ...problem, severity: 'warning', message: `on ${titles}, ${problem.message}` }];
    });
  };
  return changeSets.flatMap((changeSet) =>
    (['changes', 'rollback'] as const).flatMap((part) =>
      (changeSet.sqlSources?.[part] ?? []).flatMap((source) => ofSource(changeSet, part, source)),
    ),
  );
}

function problemsIn({ id }: ChangeSet, part: Part, source: SqlSource, { dbms, sql }: Engine): Diagnostic[] {
  if (!runsOn({ ...source, statements: [] }, dbms)) return [];
  const subject = `${part === 'rollback' ? 'the rollback of ' : ''}changeset "${id}"`;
  return [foldedComment(source, sql.lexicon), cutOperator(source, dbms), missedDelimiter(source)]
    .filter((found) => found !== undefined)
    .map(({ problem, place, fix, keep }) => ({
      severity: 'error',
      message: `in ${subject}, ${problem}`,
      place,
      hint: part === 'rollback' ? fix : `${fix}; if it has run somewhere, keep its checksum instead: ${keep}`,
    }));
}

const useLiteralBlock = 'write the SQL as a "|" block, which YAML leaves as it is';
const joinLines = 'join the two lines as YAML does';

function foldedComment({ text, folds }: SqlSource, lexicon: Lexicon): Misreading | undefined {
  // Two comments in a row may well be joined.
  const startsComment = lexicon.hashComments ? /^(--|#)/ : /^--/;
  const ofCode = folds.filter(({ at }) => !startsComment.test(text.slice(at, at + 2)));
  if (ofCode.length === 0) return undefined;
  let next = 0;
  for (const [start, end] of lineComments(text, lexicon)) {
    while ((ofCode[next]?.at ?? Infinity) <= start) next++;
    const fold = ofCode[next];
    if (fold && fold.at < end) {
      const problem = 'YAML joins this line to the SQL comment above it, so it would not run';
      return { problem, place: fold.place, fix: useLiteralBlock, keep: joinLines };
    }
  }
  return undefined;
}

/** Bodies within bodies, such as an EXECUTE in a function that a DO block creates. */
const maxBodyDepth = 8;
const beforeQuotedBody = new Set(['AS', 'DO', 'EXECUTE', 'IMMEDIATE', 'FROM']);

/** Where the comments that run to the end of their line start and end, also in the quoted bodies of routines. */
function* lineComments(sql: string, lexicon: Lexicon, offset = 0, depth = 0): Generator<[number, number]> {
  let previous: Token | undefined;
  for (const token of [...tokenize(sql, lexicon), undefined]) {
    const gapStart = previous?.end ?? 0;
    // Between tokens there are only spaces and comments.
    for (const { 0: comment, index } of sql.slice(gapStart, token?.start).matchAll(/\/\*.*?(\*\/|$)|(--|#)[^\n]*/gs)) {
      const start = offset + gapStart + index;
      if (!comment.startsWith('/*')) yield [start, start + comment.length];
    }
    if (token?.kind === 'quoted' && depth < maxBodyDepth) {
      const opening = beforeQuotedBody.has(previous?.key ?? '') ? /^(\$[^$]*\$|\/\*|E?')/i : /^(\$[^$]*\$|\/\*)/;
      const skipped = opening.exec(token.text)?.[0].length;
      if (skipped) yield* lineComments(token.text.slice(skipped), lexicon, offset + token.start + skipped, depth + 1);
    }
    previous = token;
  }
}

function cutOperator({ cutAt }: SqlSource, dbms: Dbms): Misreading | undefined {
  if (!cutAt || dbms !== 'postgresql') return undefined;
  const problem = 'YAML takes this "#" for the start of a comment, so the rest of the line would not run';
  return { problem, place: cutAt, fix: useLiteralBlock, keep: 'delete the rest of the line' };
}

function missedDelimiter({ text, folds, delimiter }: SqlSource): Misreading | undefined {
  if (!delimiter || delimiter.text === ';') return undefined;
  const isFound = (candidate: string): boolean => (splitAt(candidate, text)[0] ?? '') !== text.trim();
  const plain = withoutPattern(delimiter.text);
  if (plain !== '' && isFound(plain) && !isFound(delimiter.text)) {
    const problem = '"endDelimiter" is a pattern as Liquibase takes it, and hope-db takes plain text';
    const fix = plain === ';' ? 'remove "endDelimiter"' : `write endDelimiter: ${JSON.stringify(plain)}`;
    return { problem, place: delimiter.place, fix, keep: 'replace "endDelimiter" with "splitStatements: false"' };
  }
  const lost = folds.find(({ at }, position) => {
    const endsInDelimiter = (line: string): boolean => splitAt(delimiter.text, `${line}\n.`).at(-1) === '.';
    const [before, after] = [text.slice(folds[position - 1]?.at ?? 0, at), text.slice(at, folds[position + 1]?.at)];
    return (
      endsInDelimiter(before) || (/^\w/.test(delimiter.text) && after.split('\n', 1)[0]?.trim() === delimiter.text)
    );
  });
  const problem = 'YAML joins this line to the one above it, so "endDelimiter" would not be found';
  return lost && { problem, place: lost.place, fix: useLiteralBlock, keep: joinLines };
}

/** `\nGO`, `^GO$` and `\$\$` are Liquibase's regular expressions for `GO` and `$$`. */
function withoutPattern(delimiter: string): string {
  return delimiter
    .replace(/\\[nrs][*+?]?|^\^|(?<=[^\\$])\$$/g, '')
    .replace(/\\(\W)/g, '$1')
    .trim();
}
