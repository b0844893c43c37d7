import type { ObjectName } from '../../../src/model/schema.js';
import type { LimitProblem } from '../../api/dialect.js';
import type { ServerVariant } from '../server.js';
import { foldName, fourByteCharacters, normalizeComment } from '../sql/syntax.js';

export const max = {
  nameCharacters: 64,
  fileNameBytes: 251,
  keyBytes: 3072,
  rowBytes: 65_535,
  pageBytes: 8125,
  columns: 1017,
  keys: 64,
  tableComment: 2048,
  columnComment: 1024,
};

export type ObjectProblem = Omit<LimitProblem, 'subject'>;

/** One problem if `isSo`, and otherwise none. */
export function problemIf(isSo: unknown, message: string, hint?: string): ObjectProblem[] {
  return isSo ? [{ message, ...(hint && { hint }) }] : [];
}

/** The way out for a part that this engine cannot have. */
export function dbmsHint({ title }: ServerVariant): string {
  return `give it a "dbms" list that leaves ${title} out`;
}

export function objectNameProblems(object: ObjectName, variant: ServerVariant): ObjectProblem[] {
  const { schema, name } = foldName(object);
  return (schema === undefined ? [name] : [schema, name]).flatMap((part) => {
    const problems = nameProblems(part, variant);
    if (problems.length > 0) return problems;
    // The server names a table's file after it, with three or five bytes for each character that it must encode.
    const bytes = part.replace(/[^\w\u00c0-\u052f]/g, '@0000').replace(/[\u00c0-\u052f]/g, '@00').length;
    return over(`the name ${part} takes`, bytes, 'bytes as a file name', max.fileNameBytes, variant);
  });
}

export function nameProblems(name: string, variant: ServerVariant): ObjectProblem[] {
  if (name.search(fourByteCharacters) >= 0 || name.includes('\0')) {
    return [{ message: `the name ${name} has a character that ${variant.title} does not allow, such as an emoji` }];
  }
  if (/\s$/.test(name)) return [{ message: `the name "${name}" ends in a space, which ${variant.title} refuses` }];
  return over(`the name ${name} has`, name.length, 'characters', max.nameCharacters, variant);
}

export function over(
  subject: string,
  size: number,
  unit: string,
  limit: number,
  variant: ServerVariant,
): ObjectProblem[] {
  if (size <= limit) return [];
  const [found, allowed] = [size, limit].map((count) => count.toLocaleString('en-US'));
  return [{ message: `${subject} ${found} ${unit}, and ${variant.title} allows ${allowed}` }];
}

export function characters(comment = ''): number {
  return normalizeComment(comment).length;
}
