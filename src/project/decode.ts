import { HopeDbError, type Place } from '../errors.js';

const byteOrderMarks = [
  { encoding: 'utf-8', bytes: [0xef, 0xbb, 0xbf] },
  { encoding: 'utf-16le', bytes: [0xff, 0xfe] },
  { encoding: 'utf-16be', bytes: [0xfe, 0xff] },
];
const utf8Decoder = new TextDecoder('utf-8', { fatal: true });

/**
 * The text of any file that the user wrote, with `\n` for every line end. `declared` is the `encoding` setting,
 * which applies to files that neither have a byte-order mark nor are plainly UTF-8.
 */
export function decodeText(bytes: Uint8Array, file: string, declared?: string): string {
  const marked = byteOrderMarks.find((mark) => mark.bytes.every((byte, index) => bytes[index] === byte))?.encoding;
  const text = marked ? decode(bytes, marked) : decodeUnmarked(bytes, declared);
  if (text !== undefined) return withPlainLineEnds(text);

  const encoding = marked ?? declared ?? 'utf-8';
  const cause = encoding === 'utf-8' && bytes.includes(0) ? ': it holds a NUL byte' : '';
  throw new HopeDbError(`the file is not ${encoding.toUpperCase()} text${cause}`, {
    place: placeOfDamage(bytes, file, encoding),
    hint: marked
      ? 'it is damaged or mixes encodings, which the "encoding" setting cannot mend: save it again as UTF-8'
      : hintForUnmarked(bytes, declared),
  });
}

export function isKnownEncoding(label: string): boolean {
  try {
    return new TextDecoder(label).encoding !== '';
  } catch {
    return false;
  }
}

function decodeUnmarked(bytes: Uint8Array, declared: string | undefined): string | undefined {
  const utf8 = decode(bytes, 'utf-8');
  if (declared === undefined) return utf8;
  if (utf8 === undefined) return decode(bytes, declared);
  // A word or two of GBK can happen to be valid UTF-8, each character standing for one of UTF-8's two-byte letters.
  // Only the setting can settle that. Longer sequences do not arise by chance.
  const legacy = /[\u0800-\uffff]/.test(utf8) ? undefined : decode(bytes, declared);
  return legacy?.length === utf8.length ? legacy : utf8;
}

function decode(bytes: Uint8Array, encoding: string): string | undefined {
  const decoder = encoding === 'utf-8' ? utf8Decoder : new TextDecoder(encoding, { fatal: true });
  try {
    // Unless it streams, Node reads windows-1252 as Latin-1, which loses the euro sign and curly quotes.
    const text =
      encoding === 'utf-8' ? decoder.decode(bytes) : decoder.decode(bytes, { stream: true }) + decoder.decode();
    // NULs are what a wider encoding looks like when it is taken for a narrower one.
    return text.includes('\0') ? undefined : text;
  } catch {
    return undefined;
  }
}

function hintForUnmarked(bytes: Uint8Array, declared: string | undefined): string {
  // UTF-16 that starts with an ASCII character has a NUL in its first two bytes.
  if (bytes.indexOf(0) > 1) return 'remove the NUL byte, which no "encoding" setting makes text';
  if (declared !== undefined) return 'save it as UTF-8, or correct "encoding" in hope-db.config.json';
  return `save it as UTF-8, or set "encoding" in hope-db.config.json, such as "${likelyEncoding(bytes)}"`;
}

function likelyEncoding([first, second]: Uint8Array): string {
  if (first === 0) return 'utf-16be';
  return second === 0 ? 'utf-16le' : 'gbk';
}

function withPlainLineEnds(text: string): string {
  return text.includes('\r') ? text.replace(/\r\n?/g, '\n') : text;
}

function placeOfDamage(bytes: Uint8Array, file: string, encoding: string): Place {
  const [sound = ''] = new TextDecoder(encoding).decode(bytes).split(/[\0\ufffd]/, 1);
  const lines = withPlainLineEnds(sound).split('\n');
  return { file, line: lines.length, column: (lines.at(-1)?.length ?? 0) + 1 };
}
