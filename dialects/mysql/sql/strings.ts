// The command-line client drops a carriage return before a line feed, and refuses a NUL.
const escapes: Readonly<Record<string, string>> = { "'": "''", '\\': '\\\\', '\0': '\\0', '\r': '\\r', '\n': '\\n' };
const escaped: Readonly<Record<string, string>> = { 0: '\0', n: '\n', r: '\r', t: '\t', b: '\b', Z: '\x1a' };

export function text(value: string): string {
  return `'${value.replace(/['\\\0\r\n]/g, (character) => escapes[character] ?? character)}'`;
}

/** The value of what stands between the quotes of a string. */
export function stringValue(body: string): string {
  return body.replace(/''|\\(.)/gs, (_, character = "'") => escaped[character] ?? character);
}
