import fc from 'fast-check';
import protobuf from 'protobufjs';

// Random source text for an option, in every spelling that protoc accepts. The option's definition drives it.

const gap = fc.constantFrom(' ', ' ', '\n', '\t', ' /* } ; " */ ', " // ] ' {\n");
const maybeGap = fc.oneof(fc.constant(''), gap);

function joined(...parts: (string | fc.Arbitrary<string>)[]): fc.Arbitrary<string> {
  return fc
    .tuple(...parts.map((part) => (typeof part === 'string' ? fc.constant(part) : part)))
    .map((texts) => texts.join(''));
}

const stringPiece = fc.constantFrom(
  ...['a', 'Z_9', ' ', 'é', '商品', '😀', '//', '/*', '*/', '{', '}', ';', '#', '\t', '__proto__', 'TRUE', '%s'],
  ...String.raw`\n \r \t \a \b \f \v \\ \? \' \" \101 \7~ \x41 \xA~ \u00e9 \u5546 \U0001F600 \ud83d\ude00 \303\251 \xe5\x95\x86`.split(
    ' ',
  ),
);

const stringLiteral = fc
  .constantFrom(['"', "'"], ["'", '"'])
  .chain(([quote, other]) =>
    fc
      .array(fc.oneof({ weight: 9, arbitrary: stringPiece }, fc.constant(other)), { maxLength: 4 })
      .map((pieces) => `${quote}${pieces.join('')}${quote}`),
  );
const string = fc.oneof(
  { weight: 6, arbitrary: stringLiteral },
  joined(stringLiteral, maybeGap, stringLiteral),
  fc.constant(String.raw`"\303" '\251'`),
);

function integer(number: number): fc.Arbitrary<string> {
  const digits = Math.abs(number);
  const spelled = fc.constantFrom(
    `${digits}`,
    `0x${digits.toString(16)}`,
    `0X${digits.toString(16).toUpperCase()}`,
    `0${digits.toString(8)}`,
  );
  return number < 0 ? joined('-', maybeGap, spelled) : spelled;
}

/** Outside braces protoc takes fewer spellings. */
function singleValue(field: protobuf.Field, inBraces: boolean): fc.Arbitrary<string> {
  const type = field.resolvedType;
  if (type instanceof protobuf.Type) return message(type, inBraces);
  if (type instanceof protobuf.Enum) {
    const name = fc.constantFrom(...Object.keys(type.values));
    return inBraces ? fc.oneof(name, fc.constantFrom(...Object.values(type.values)).chain(integer)) : name;
  }
  if (field.type === 'string') return string;
  if (field.type === 'bool')
    return fc.constantFrom('true', 'false', ...(inBraces ? ['True', 'False', 't', 'f', '1', '0', '0x1'] : []));
  if (field.name === 'time_precision') return fc.integer({ min: 0, max: 6 }).chain(integer);
  return (field.type === 'int32' ? fc.integer() : fc.integer({ min: 0, max: 2 ** 32 - 1 })).chain(integer);
}

function entries(field: protobuf.Field): fc.Arbitrary<string[]> {
  const colon = field.resolvedType instanceof protobuf.Type ? fc.constantFrom(':', '') : ':';
  const entry = (value: fc.Arbitrary<string>) =>
    joined(field.name, maybeGap, colon, maybeGap, value, fc.constantFrom('', ',', ';', ' ,'), gap);
  const single = singleValue(field, true);
  if (!field.repeated) return fc.array(entry(single), { maxLength: 1 });
  const list = fc.array(joined(maybeGap, single, maybeGap), { maxLength: 2 }).map((items) => `[${items.join(',')}]`);
  return fc.array(entry(fc.oneof(single, list)), { maxLength: 2 });
}

function shuffled(groups: readonly fc.Arbitrary<string[]>[]): fc.Arbitrary<string[]> {
  return fc.tuple(...groups).chain((lists) => fc.shuffledSubarray(lists.flat(), { minLength: lists.flat().length }));
}

function message(type: protobuf.Type, inBraces: boolean): fc.Arbitrary<string> {
  const body = shuffled(type.fieldsArray.map(entries)).map((texts) => texts.join(''));
  const braced = joined('{', maybeGap, body, '}');
  return inBraces ? fc.oneof(braced, joined('<', maybeGap, body, '>')) : braced;
}

/** `.length = 8`, `.generated_value.strategy = UUID` and the like. */
function assignments(type: protobuf.Type): fc.Arbitrary<string[]> {
  return shuffled(
    type.fieldsArray.map((field) => {
      const whole = fc.array(
        joined(maybeGap, '.', maybeGap, field.name, maybeGap, '=', maybeGap, singleValue(field, false)),
        {
          maxLength: field.repeated ? 2 : 1,
        },
      );
      if (field.repeated || !(field.resolvedType instanceof protobuf.Type)) return whole;
      return fc.oneof(
        whole,
        assignments(field.resolvedType).map((inner) => inner.map((text) => `.${field.name}${text}`)),
      );
    }),
  );
}

/** One option of this name and type, whole or key by key. */
export function optionSources(name: string, type: protobuf.Type): fc.Arbitrary<string[]> {
  const names = fc.constantFrom(
    `(${name})`,
    `( .${name} )`,
    `(${name.replaceAll('.', ' . ')})`,
    `(${name.replace('hope.', '')})`,
  );
  const rests = fc.oneof(
    { weight: 3, arbitrary: joined(' =', maybeGap, message(type, false)).map((text) => [text]) },
    assignments(type),
  );
  return fc.tuple(names, rests).map(([written, texts]) => texts.map((text) => written + text));
}
