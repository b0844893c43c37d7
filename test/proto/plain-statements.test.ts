import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseProto } from '../../src/proto/parse.js';
import { diagnosticsOf } from './support.js';

const types = ['string', 'int32', 'int64', 'float', 'a.B', '.a.B', 'a..B', 'B.', '_b', 'map', 'group', 'option', '1'];
const type = fc.constantFrom(...types);
const name = fc.constantFrom('a', 'b', 'C', '_d', '__proto__', 'reserved', 'option', 'max', 'a.b', '"a"', '');
const number = fc.constantFrom('0', '1', '2', '3', '010', '0x1F', '-1', '1.5', '9999', '19000', '2147483648', '"1"');
const label = fc.constantFrom('', '', '', 'optional', 'repeated', 'required');
const words = (...parts: (string | fc.Arbitrary<string>)[]): fc.Arbitrary<string> =>
  fc.tuple(...parts.map((part) => (typeof part === 'string' ? fc.constant(part) : part))).map((all) => all.join(' '));

const places = [
  {
    around: ['message M {', '}'],
    unusual: 'reserved 7777;',
    statement: fc.oneof(
      words(label, type, name, '=', number),
      words('map', '<', type, fc.constantFrom(',', ',', ':'), type, '>', name, '=', number),
    ),
  },
  { around: ['enum E {', '}'], unusual: 'reserved 7777;', statement: words(name, '=', number) },
  {
    around: ['', ''],
    unusual: "import 'last.proto';",
    statement: words(
      fc.constantFrom('package', 'import', 'import public', 'packge'),
      fc.constantFrom(...types, '"a/b-c.proto"', '""', '"a" "b"', 'Block'),
    ),
  },
];

function outcomeOf(text: string): unknown {
  const errors = diagnosticsOf(() => parseProto(text, 'a.proto'));
  if (errors.length > 0) return errors;
  const proto = parseProto(text, 'a.proto');
  return { ...proto, imports: proto.imports.filter(({ value }) => value !== 'last.proto') };
}

// One unusual statement sends all that stand beside it to protobufjs.
test.each(places)('plain statements before $unusual in $around.0 are read as protobufjs reads them', (place) => {
  const [open, close] = place.around;
  fc.assert(
    fc.property(fc.array(place.statement, { minLength: 1, maxLength: 2 }), (statements) => {
      const start = `syntax = "proto3";\n${open}\n${statements.join(';\n')};\n`;
      expect(outcomeOf(`${start}${close}`)).toEqual(outcomeOf(`${start}${place.unusual}${close}`));
    }),
    { seed: 1, numRuns: 1000 },
  );
});
