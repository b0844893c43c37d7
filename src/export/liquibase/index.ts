import { dbmsGroups } from '../../../dialects/liquibase/dbms-groups.js';
import { type Element, element } from '../../../dialects/liquibase/element.js';
import { HopeDbError } from '../../errors.js';
import { type Format, template } from '../format.js';
import type { ExportEngine } from '../migration.js';
import { SchemaCursor } from '../schema-cursor.js';
import { changeSetElement } from './change-set.js';
import { engineChangeSet } from './engine-change-set.js';
import { groupChangeSet } from './group-change-set.js';
import { properties, xmlOf } from './xml.js';

const master = 'master.xml';

/** `withOthers` adds the Liquibase targets that have no dialect. */
export function liquibaseFormat(engines: readonly ExportEngine[], withOthers: boolean): Format {
  const fill = template('changelog.xml');
  const document = (stamp: string, elements: readonly Element[]): string =>
    fill({ stamp, ...xmlOf([...properties, ...elements]) });
  const groups = (withOthers ? dbmsGroups : []).map((group) => ({ group, cursor: new SchemaCursor() }));

  return {
    suffixes: ['.xml'],
    pass(file) {
      for (const { cursor } of groups) cursor.pass(file);
    },
    render(file, trips, stamp) {
      const others = groups.map(({ group, cursor }) => groupChangeSet(file, cursor, group));
      const changeSets = [...trips.map(engineChangeSet), ...others].map((changeSet) =>
        changeSetElement(file.name, changeSet),
      );
      return { texts: [document(stamp, changeSets)], warnings: others.flatMap(({ warnings }) => warnings) };
    },
    index(names, stamp) {
      if (names.includes(master)) {
        throw new HopeDbError(`the export of a changelog file would be named ${master}`, { hint: 'rename that file' });
      }
      // Any other engine would skip every changeset, and pass for one that is up to date.
      const known = [...engines.map(({ dialect }) => dialect.dbms), ...groups.flatMap(({ group }) => group.dbms)];
      const guard = element('preConditions', {}, [element('dbms', { type: known.join(',') })]);
      const includes = names.map((file) => element('include', { file, relativeToChangelogFile: true }));
      return { name: master, text: document(stamp, [guard, ...includes]) };
    },
  };
}
