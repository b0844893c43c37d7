import { displayName } from '../model/lookup.js';
import type { Schema } from '../model/schema.js';
import { fileNameOf, statementOf } from '../model/sql-object.js';
import type { Grid } from './grids.js';

/** The functions, triggers, views and the like. Undefined for a project that has none. */
export function sqlFilesGrid({ objects }: Schema): Grid | undefined {
  const rows = objects?.map((object) => {
    const { kind, name, on } = statementOf(object);
    return {
      cells: [{ code: displayName(name) }, kind, on ? { code: displayName(on) } : '', { code: fileNameOf(object) }],
    };
  });
  return rows && { title: 'SQL files', head: ['Object', 'Kind', 'On', 'File'], rows };
}
