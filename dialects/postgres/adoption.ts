import type { Adoption } from '../api/adoption.js';
import { coarseTimes } from '../shared/introspect/pull.js';
import { pull } from './introspect/pull.js';
import { shapeOf } from './sql/column-shape.js';
import { exactType } from './sql/types.js';

export const adoption: Adoption = {
  caseSensitive: ['table', 'column'],

  servesAs({ nativeType, definition = '', default: given, generated }) {
    const holdsTheSame = exactType(nativeType.replace(/^(time\w*)\(\d\)/, '$1')) !== undefined || nativeType === 'json';
    const fillsItself = / DEFAULT | GENERATED /.test(definition) && !given && !generated;
    return holdsTheSame && !fillsItself;
  },

  caveats: ({ columns }) =>
    columns.some(({ nativeType }) => /^time\w*\([0-5]\)/.test(nativeType)) ? [coarseTimes] : [],

  definedType: (definition) =>
    exactType(shapeOf({ name: '', type: { name: 'CLOB' }, nullable: true, definition }, { name: '' }).type),

  pull,
};
