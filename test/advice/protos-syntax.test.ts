import { field, protoFile } from '../support/proto.js';
import { add, change, remove } from './edits.js';
import { item, type ProtoRow, testProtoRows } from './protos-support.js';

const a = field('string a = 1');
const column = 'hope.persistence.column';
const named = (name: string): string => item(field('string a = 1', `name: ${name}`));
const withSyntax = (hint: string, line: string): ProtoRow => [
  hint,
  [],
  { 'proto/app.proto': protoFile(item(a)).replace('syntax = "proto3";', line) },
];
const inPackage = (name: string, ...declarations: string[]): string =>
  protoFile(...declarations).replace('package app', `package ${name}`);
const importing = (path: string): string => `import "${path}";`;
const size = 'enum Size { SMALL = 0; }';

testProtoRows([
  withSyntax('start the file with syntax = "proto3";', add('syntax = "proto3";')),
  withSyntax('did you mean "proto3"?', `syntax = "proto${remove('o')}3";`),
  ['did you mean "message"?', [item(), `${change('mesage', 'message')} Tag {}`]],
  ['comments start with //', [`${change('#', '//')} The wares\n`, item()]],
  ['use straight quotes', named(change('“B”', '"B"'))],
  ['use an ordinary space', item(`string${change('\u3000', ' ')}a = 1;`)],
  ['did you mean ";"?', item(`string a = 1${change('；', ';')}`)],
  ['write \\\\ for a backslash', item(field('string a = 1', `default_value: "C:\\${add('\\')}data"`))],
  [
    'options go in [brackets]',
    item(`string a = 1 ${change(`{ option (${column}) = { length: 9 }; }`, `[(${column}) = { length: 9 }];`)}`),
  ],
  [`write (${column})`, item(`string a = 1 [${change(column, `(${column})`)} = { length: 9 }];`)],
  [`did you mean "${column}"?`, item(`string a = 1 [(${column}${remove('s')}) = { length: 9 }];`)],
  ['write indexes = { … }', item(a, `option (hope.db.table).indexes${change('.keys = "a"', ' = { keys: "a" }')};`)],
  [
    'did you mean "code"?',
    [
      `enum State { ON = 0 [(hope.constant.field) = { cod${add('e')}: 7 }]; }`,
      item(field('State a = 1', 'enum_type: CODE')),
    ],
  ],
  [
    'did you mean "sizes.Size"?',
    [importing('sizes.proto'), item(field(`${add('sizes.')}Size a = 1`))],
    { 'proto/sizes.proto': inPackage('sizes', size) },
  ],
  [
    'it may be in "sizes.proto", which is under no proto root',
    [importing('sizes.proto'), item(field('Size a = 1'))],
    { [`${change('vendor', 'proto')}/sizes.proto`]: protoFile(size) },
  ],
  [
    'move what they share to infra/',
    [],
    {
      'proto/domain/item.proto': protoFile(
        importing(`${change('api', 'infra')}/size.proto`),
        item(field('Size a = 1')),
      ),
      [`proto/${change('api', 'infra')}/size.proto`]: protoFile(size),
    },
  ],
]);
