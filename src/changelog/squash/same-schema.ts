import { same, tableDifference } from '../../diff/equality.js';
import { fileNameOf } from '../../model/sql-object.js';
import type { ChangelogFile } from '../changelog.js';
import { replay } from '../replay.js';

/** Whether two lists of files lead to the same Schema. */
export function giveSameSchema(files: readonly ChangelogFile[], others: readonly ChangelogFile[]): boolean {
  const [one, other] = [replay({ files }), replay({ files: others })];
  const textsOf = (draft: typeof one) => Object.fromEntries(draft.objects().map((it) => [fileNameOf(it), it.sql]));
  return (
    one.tables().length === other.tables().length &&
    one.views().length === other.views().length &&
    one.tables().every((table) => {
      const twin = other.table(table.name);
      return twin && tableDifference(table, twin) === undefined;
    }) &&
    one.views().every((view) => same(view, other.view(view.name))) &&
    same(textsOf(one), textsOf(other))
  );
}
