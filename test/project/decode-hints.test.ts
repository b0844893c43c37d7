import { expect, test } from 'vitest';
import { decodeText } from '../../src/project/decode.js';

test.each([
  ['a stray NUL byte', Buffer.from('abc\0d'), undefined, 'remove the NUL byte'],
  ['UTF-16 without a mark', Buffer.from('abc', 'utf16le'), undefined, 'such as "utf-16le"'],
  ['text that is not in the encoding that is set', Buffer.from('61c9', 'hex'), 'gbk', 'or correct "encoding"'],
])('the hint for %s names what would help', (_, bytes, declared, hint) => {
  expect(() => decodeText(bytes, 'a.proto', declared)).toThrow(hint);
});
