import { isUtf8 } from 'node:buffer';
import type { ProtoToken } from './lexer.js';
import type { Problems } from './problems.js';

const escapePattern =
  /(\\(?:[0-7]{1,3}|[xX][\da-fA-F]{1,2}|u[dD][89abAB][\da-fA-F]{2}\\u[dD][c-fC-F][\da-fA-F]{2}|u[\da-fA-F]{4}|U[\da-fA-F]{8}|.))/su;
const simpleEscapes: Readonly<Record<string, string>> = {
  a: '\x07',
  b: '\b',
  f: '\f',
  n: '\n',
  r: '\r',
  t: '\t',
  v: '\v',
  '\\': '\\',
  '?': '?',
  "'": "'",
  '"': '"',
};

/** The text of adjacent string literals. Escapes stand for bytes, so one character may span several literals. */
export function stringOf(parts: readonly ProtoToken[], problems: Problems): string | undefined {
  const plain = parts.reduce((text, part) => text + part.text.slice(1, -1), '');
  if (!plain.includes('\\')) return plain;

  const chunks: Buffer[] = [];
  for (const part of parts) {
    let column = part.column + 1;
    for (const text of part.text.slice(1, -1).split(escapePattern)) {
      const bytes = text.startsWith('\\') ? unescaped(text) : Buffer.from(text);
      if (!bytes)
        return problems.report({ ...part, text, column }, `invalid escape ${text}`, 'write \\\\ for a backslash');
      chunks.push(bytes);
      column += text.length;
    }
  }
  const bytes = Buffer.concat(chunks);
  if (isUtf8(bytes)) return bytes.toString();
  return parts[0] && problems.report(parts[0], 'the escapes in this string do not make UTF-8 text');
}

function unescaped(sequence: string): Buffer | undefined {
  const letter = sequence.charAt(1);
  if (/[0-7]/.test(letter)) return Buffer.of(Number.parseInt(sequence.slice(1), 8));
  if (sequence.length === 2) return simpleEscapes[letter] ? Buffer.from(simpleEscapes[letter]) : undefined;
  const codes = sequence
    .slice(2)
    .split('\\u')
    .map((digits) => Number.parseInt(digits, 16));
  if (letter === 'x' || letter === 'X') return Buffer.from(codes);
  if (!codes.every((code) => code <= 0x10ffff)) return undefined;
  const text = String.fromCodePoint(...codes);
  return /\p{Surrogate}/u.test(text) ? undefined : Buffer.from(text);
}

/** A whole number in decimal, hexadecimal or octal. It may be rounded past 2^53. */
export function integerOf(text: string): number | undefined {
  if (/^(?:0|[1-9]\d*|0[xX][\da-fA-F]+)$/.test(text)) return Number(text);
  return /^0[0-7]+$/.test(text) ? Number.parseInt(text, 8) : undefined;
}

/** A number as plain decimal text with every digit that was written: `1.50e3` gives `1500`. */
export function decimalOf(text: string): string | undefined {
  const [, sign, whole = '', fraction = '', exponent = '0'] =
    /^([+-]?)(\d{0,400})(?:\.(\d{0,400}))?(?:[eE]([+-]?\d{1,3}))?[fF]?$/.exec(text) ?? [];
  if (whole + fraction === '') return undefined;
  const point = whole.length + Number(exponent);
  const digits = '0'.repeat(Math.max(0, -point)) + (whole + fraction).padEnd(point, '0');
  const before = digits.slice(0, Math.max(0, point)).replace(/^0+/, '') || '0';
  const after = digits.slice(Math.max(0, point)).replace(/0+$/, '');
  const magnitude = after ? `${before}.${after}` : before;
  return sign === '-' && magnitude !== '0' ? `-${magnitude}` : magnitude;
}
