const stringOrNumber = /"(?:[^"\\]|\\.)*"|-?\d[\d.eE+-]*/g;

/** JSON as jsonb keeps it, written compactly: keys by length and then by bytes, and numbers without exponents. */
export function storedJson(json: string): string {
  // JSON.parse would round numbers, so each becomes a string that starts with `n`. Real strings start with `s`.
  const marked = json.replace(stringOrNumber, (token) =>
    token.startsWith('"') ? `"s${token.slice(1)}` : `"n${token}"`,
  );
  return write(JSON.parse(marked));
}

function write(value: unknown): string {
  if (typeof value === 'string')
    return value.startsWith('n') ? plainNumber(value.slice(1)) : JSON.stringify(value.slice(1));
  if (Array.isArray(value)) return `[${value.map(write).join(',')}]`;
  if (value === null || typeof value !== 'object') return String(value);
  const members = Object.entries(value).sort(
    ([a], [b]) => Buffer.byteLength(a) - Buffer.byteLength(b) || Buffer.compare(Buffer.from(a), Buffer.from(b)),
  );
  return `{${members.map(([key, member]) => `${write(key)}:${write(member)}`).join(',')}}`;
}

function plainNumber(number: string): string {
  const [, sign = '', whole = '', fraction = '', exponent = '0'] =
    /^(-?)(\d+)(?:\.(\d+))?(?:e(.+))?$/i.exec(number) ?? [];
  const places = fraction.length - Number(exponent);
  const digits = BigInt(whole + fraction) * 10n ** BigInt(Math.max(-places, 0));
  const padded = String(digits).padStart(places + 1, '0');
  return (digits === 0n ? '' : sign) + (places > 0 ? `${padded.slice(0, -places)}.${padded.slice(-places)}` : padded);
}
