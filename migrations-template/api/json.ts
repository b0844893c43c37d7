// JSON whose 64-bit integers and decimals stay exact, although JavaScript's numbers would round them.

/** Where a value holds such numbers. `plain` is whatever JSON.parse makes of it. */
export type Shape =
  | 'plain'
  | 'bigint'
  | 'decimal'
  | { readonly list: Shape }
  | { readonly map: Shape }
  | { readonly page: Shape }
  | { readonly message: string };

/** The fields that are not plain, by message. */
export type Shapes = Readonly<Record<string, Readonly<Record<string, Shape>>>>;

export function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

export function isUnset(value: unknown): value is null | undefined {
  return value === undefined || value === null;
}

/** Never what an object inherits, such as its `constructor`. */
export function own(holder: unknown, key: string | number): unknown {
  // Read even if it is missing, so that a framework that watches reads sees it being set later.
  const value: unknown = Reflect.get(Object(holder), key);
  return Object.getOwnPropertyDescriptor(Object(holder), key) && value;
}

/** The shape of an item or a field. */
export function shapeAt(shape: Shape, key: string | number, shapes: Shapes): Shape {
  if (typeof shape === 'string') return 'plain';
  if ('list' in shape) return shape.list;
  if ('map' in shape) return shape.map;
  if ('page' in shape) return key === 'data' ? { list: shape.page } : 'plain';
  return (own(shapes[shape.message], key) as Shape | undefined) ?? 'plain';
}

/** Of valid JSON, the same value with each number as the text of its digits. */
export function parseDigits(json: string): unknown {
  const tokens = /"[^"\\]*(?:\\.[^"\\]*)*"|[-\d][-+.\deE]*/g;
  return JSON.parse(json.replace(tokens, (token) => (token.startsWith('"') ? token : `"${token}"`)));
}

/** Joins what JSON.parse and `parseDigits` made of one text. Leaves out a message's fields that are null. */
export function readJson(value: unknown, digits: unknown, shape: Shape, shapes: Shapes): unknown {
  if (shape === 'plain' || isUnset(value)) return value;
  if (shape === 'bigint') return BigInt(numberText(digits, shape));
  if (shape === 'decimal') return numberText(digits, shape);
  const read = (item: unknown, key: string | number) =>
    readJson(item, own(digits, key), shapeAt(shape, key, shapes), shapes);
  if ('list' in shape) {
    if (!Array.isArray(value)) throw new TypeError('expected an array');
    return value.map(read);
  }
  if (!isObject(value)) throw new TypeError('expected an object');
  const entries = Object.entries(value).filter(([, item]) => item !== null || 'map' in shape);
  const object = Object.fromEntries(entries.map(([key, item]) => [key, read(item, key)]));
  return 'page' in shape ? { data: [], ...object } : object;
}

export function writeJson(value: unknown, shape: Shape, shapes: Shapes): string {
  if (isUnset(value)) return 'null';
  if (shape === 'bigint' || shape === 'decimal') return numberText(value, shape);
  if (typeof value === 'bigint' || typeof value === 'number') return numberText(value, 'decimal');
  if (value instanceof Blob) throw new TypeError('a file cannot be sent as JSON');
  const write = (item: unknown, key: string | number) => writeJson(item, shapeAt(shape, key, shapes), shapes);
  if (Array.isArray(value)) return `[${Array.from(value, write).join(',')}]`;
  if (!isObject(value) || value instanceof Date) return JSON.stringify(value);
  const entries = Object.entries(value).filter(([, item]) => item !== undefined);
  return `{${entries.map(([key, item]) => `${JSON.stringify(key)}:${write(item, key)}`).join(',')}}`;
}

/** The sign, the digits before and after the point, and the exponent. */
export const decimalText = /^([+-]?)(?=\.?\d)(\d*)(?:\.(\d*))?(?:e([+-]?\d{1,3}))?$/i;

/** As JSON writes it, so `+.5` gives `0.5`. */
function numberText(value: unknown, shape: 'bigint' | 'decimal'): string {
  const match = typeof value === 'object' ? null : decimalText.exec(String(value));
  if (!match) throw new TypeError(`"${String(value)}" is not a number`);
  const [, sign, whole = '', fraction = '', exponent] = match;
  const integer = (sign === '-' ? '-' : '') + (whole.replace(/^0+/, '') || '0');
  if (shape === 'decimal') return integer + (fraction && `.${fraction}`) + (exponent ? `e${exponent}` : '');
  if (exponent || /[1-9]/.test(fraction) || (typeof value === 'number' && !Number.isSafeInteger(value)))
    throw new TypeError(`${String(value)} is not an exact integer`);
  return integer;
}
