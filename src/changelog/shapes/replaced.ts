import type { Rename } from '../../diff/change.js';
import { rowRoles, type WireChange } from '../../model/row-wires.js';
import type { ReplacedChangeSet } from '../changelog.js';
import type { YamlCursor } from '../yaml/cursor.js';
import { decodeChange, encodeChange } from './change.js';
import { list, mapping, name, oneOf, optionalList, required, shapeOf } from './shape.js';
import { tableName } from './table.js';

const wireChange = mapping(
  shapeOf<WireChange>({
    name: tableName,
    gained: list('gained', oneOf(rowRoles)),
    lost: list('lost', oneOf(rowRoles)),
  }),
);

/** An item of a changeset's `replaces`. */
export const replacedChangeSet = mapping(
  shapeOf<ReplacedChangeSet>({
    id: required('id', name),
    file: required('file', name),
    checksum: required('checksum', name),
    renames: optionalList('renames', { read: decodeRename, write: encodeChange }),
    wires: optionalList('wires', wireChange),
  }),
);

function decodeRename(item: YamlCursor): Rename {
  const change = decodeChange(item);
  if (change.kind === 'renameTable' || change.kind === 'renameColumn') return change;
  throw item.error('"renames" takes only renameTable and renameColumn');
}
