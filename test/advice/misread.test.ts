import { describe, expect, test } from 'vitest';
import { parseChangelogFile } from '../../src/changelog/parse.js';
import { type Engine, postgres, sqlite } from '../support/engines.js';
import { broken, change, mended, remove } from './edits.js';
import { withItems } from './stage.js';

const path = 'migrations/29990101000000_data.yaml';
const fileOf = (lines: readonly string[]): string =>
  `databaseChangeLog:\n- changeSet:\n    id: data\n    changes:\n    - sql:\n${lines.map((line) => `        ${line}\n`).join('')}`;
const checksumOf = (text: string) => parseChangelogFile({ name: 'data', path, text }).changeSets[0]?.checksum;

const shout = 'UPDATE ITEM SET TITLE = UPPER(TITLE)';
const [first, second] = [`${shout} WHERE ID = 1`, `${shout} WHERE ID = 2`];
const lineEnd = '\n          ';

type Row = readonly [hint: string, lines: readonly string[], engine?: Engine];

/** After the marked edit, the file changes both rows. */
function testRows(rows: readonly Row[], check?: (text: string) => void): void {
  for (const [hint, lines, engine = sqlite] of rows) {
    test.runIf(engine.available)(`${hint} (${engine.name})`, async () => {
      const [stage, text] = [await withItems(engine), fileOf(lines)];
      stage.project.write(path, broken(text));
      await stage.advised('migrate', hint);
      stage.project.write(path, mended(text));
      check?.(text);
      await stage.ok('migrate');
      expect(await stage.values('SELECT TITLE FROM ITEM ORDER BY ID')).toEqual(['LAMP', 'DESK']);
    });
  }
}

testRows([
  ['remove "endDelimiter"', ['sql: |', `  ${first};`, `  ${second};`, remove("endDelimiter: ';\\s*'")]],
  [
    'write the SQL as a "|" block',
    ['endDelimiter: GO', `sql: ${change('>', '|')}`, `  ${first}`, '  GO', `  ${second}`],
  ],
  [
    'write the SQL as a "|" block',
    [`sql: ${change('', `|${lineEnd}`)}${shout} WHERE '[1]'::json #>> '{0}' = '1'`],
    postgres,
  ],
  [
    '"endDelimiter" names another',
    [change('', 'endDelimiter: //'), 'sql: |', `  ${remove(`DELIMITER //${lineEnd}`)}${first} //`, `  ${second} //`],
  ],
]);

describe('a changeset that has run keeps its checksum', () => {
  testRows(
    [
      ['join the two lines as YAML does', ['sql: >', `  ${shout} -- all${change(lineEnd, ' ')}WHERE ID = 1`]],
      ['delete the rest of the line', [`sql: ${shout} WHERE TITLE > ''${remove(" #>> '{0}'")}`], postgres],
    ],
    (text) => expect(checksumOf(mended(text))).toBe(checksumOf(broken(text))),
  );
});
