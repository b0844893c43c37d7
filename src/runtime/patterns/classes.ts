import { between, type CodePoints, inBothCases, union, withProperty } from './code-points.js';

export const lineEnds: CodePoints = between('\n\n', '\r\r', '\x85\x85', '\u2028\u2029');
export const verticalSpace: CodePoints = union([lineEnds, between('\v\f')]);
const space = between('\t\r', '  ');
const otherSpace = ['\xa0\xa0', '\u1680\u1680', '\u180e\u180e', '\u2000\u200a', '\u202f\u202f', '\u205f\u205f'];

/** By the letter after the backslash. Its capital stands for all other characters. */
export const shorthandClasses: ReadonlyMap<string, CodePoints> = new Map([
  ['d', between('09')],
  ['w', between('09', 'AZ', '__', 'az')],
  ['s', space],
  ['h', between('\t\t', '  ', ...otherSpace, '\u3000\u3000')],
  ['v', verticalSpace],
]);

const posixClasses = new Map([
  ['Lower', between('az')],
  ['Upper', between('AZ')],
  ['ASCII', between('\0\x7f')],
  ['Alpha', between('AZ', 'az')],
  ['Digit', between('09')],
  ['Alnum', between('09', 'AZ', 'az')],
  ['Punct', between('!/', ':@', '[`', '{~')],
  ['Graph', between('!~')],
  ['Print', between(' ~')],
  ['Blank', between('\t\t', '  ')],
  ['Cntrl', between('\0\x1f', '\x7f\x7f')],
  ['XDigit', between('09', 'AF', 'af')],
  ['Space', space],
]);

/** Java's names after `Is`, in any case, and JavaScript's. */
const binaryProperties = new Map([
  ['alphabetic', 'Alphabetic'],
  ['control', 'Cc'],
  ['digit', 'Nd'],
  ['ideographic', 'Ideographic'],
  ['letter', 'L'],
  ['lowercase', 'Lowercase'],
  ['punctuation', 'P'],
  ['uppercase', 'Uppercase'],
  ['white_space', 'White_Space'],
  ['whitespace', 'White_Space'],
]);

/** The characters of Java's `\p{name}`, for POSIX classes, categories, scripts and the common binary properties. */
export function namedClass(name: string, ignoresCase: boolean): CodePoints | undefined {
  const posix = posixClasses.get(name);
  if (posix) return ignoresCase ? inBothCases(posix) : posix;

  const [, key = '', value = ''] = /^(Is|\w+=)?(\w+)$/.exec(name) ?? [];
  const isAfter = (...keys: string[]): boolean => keys.includes(key.toLowerCase());
  if (isAfter('', 'is', 'gc=', 'general_category=') && /^(?:[CLMNPSZ][a-z]?|LC)$/.test(value))
    return withProperty(`gc=${ignoresCase && /^L[ult]$/.test(value) ? 'LC' : value}`);
  const binary = isAfter('is') && binaryProperties.get(value.toLowerCase());
  if (binary) return withProperty(ignoresCase && binary.endsWith('case') ? 'Cased' : binary);
  const script = value.toLowerCase().replace(/(?<=^|_)[a-z]/g, (letter) => letter.toUpperCase());
  return isAfter('is', 'sc=', 'script=') ? withProperty(`sc=${script}`) : undefined;
}
