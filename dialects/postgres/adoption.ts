import { definitionOf } from '../../src/model/column.js';
import type { Adoption } from '../api/adoption.js';
import { coarseTimes } from '../shared/introspect/pull.js';
import { isMadeFrom } from './introspect/object-trial.js';
import { pull } from './introspect/pull.js';
import { nativeType as nativeTypeOf } from './sql/column-shape.js';
import { lexicon } from './sql/lexicon.js';
import { exactType } from './sql/types.js';

export const adoption: Adoption = {
  caseSensitive: ['table', 'column'],

  servesAs({ nativeType, definition, default: given, generated }) {
    const holdsTheSame = exactType(nativeType.replace(/^(time\w*)\(\d\)/, '$1')) !== undefined || nativeType === 'json';
    const fillsItself = definitionOf({ definition }, lexicon)?.hasOwnValue && !given && !generated;
    return holdsTheSame && !fillsItself;
  },

  caveats: ({ columns }) =>
    columns.some(({ nativeType }) => /^time\w*\([0-5]\)/.test(nativeType)) ? [coarseTimes] : [],

  definedType: (definition) => exactType(nativeTypeOf({ type: { name: 'CLOB' }, definition })),

  isMadeFrom,
  pull,
};
