import type { Change } from './change.js';

/** Every change but hand-written SQL carries what is needed to undo it. */
type InvertibleChange = Exclude<Change, { readonly kind: 'sql' }>;

/** The change that gives back the Schema as it was. It does not bring back discarded rows, nor undo a script's SQL. */
export function invert(change: InvertibleChange): InvertibleChange {
  switch (change.kind) {
    case 'createTable':
      return { ...change, kind: 'dropTable' };
    case 'dropTable':
      return { ...change, kind: 'createTable' };
    case 'addColumn':
      return { ...change, kind: 'dropColumn' };
    case 'dropColumn':
      return { ...change, kind: 'addColumn' };
    case 'createIndex':
      return { ...change, kind: 'dropIndex' };
    case 'dropIndex':
      return { ...change, kind: 'createIndex' };
    case 'addForeignKey':
      return { ...change, kind: 'dropForeignKey' };
    case 'dropForeignKey':
      return { ...change, kind: 'addForeignKey' };
    case 'addCheck':
      return { ...change, kind: 'dropCheck' };
    case 'dropCheck':
      return { ...change, kind: 'addCheck' };
    case 'createView':
      return { ...change, kind: 'dropView' };
    case 'dropView':
      return { ...change, kind: 'createView' };
    case 'createObject':
      return { ...change, kind: 'dropObject' };
    case 'dropObject':
      return { ...change, kind: 'createObject' };
    case 'runScript':
      return { ...change, kind: 'forgetScript' };
    case 'forgetScript':
      return { ...change, kind: 'runScript' };
    case 'adopt':
      return { ...change, kind: 'disown' };
    case 'disown':
      return { ...change, kind: 'adopt' };
    case 'fillColumn':
      return change;
    case 'reviseScript':
    case 'renameTable':
    case 'modifyTable':
    case 'renameColumn':
    case 'modifyColumn':
    case 'moveColumn':
    case 'modifyPrimaryKey':
    case 'replaceObject':
      return reversed(change);
  }
}

function reversed<Edit extends { readonly from?: unknown; readonly to?: unknown }>(change: Edit): Edit {
  return { ...change, from: change.to, to: change.from };
}
