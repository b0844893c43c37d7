import { describe, expect, test } from 'vitest';
import type { DialectName } from '../../dialects/api/dialect.js';
import { loadDialect } from '../../dialects/registry.js';

/** Each is one statement. */
const statements: [DialectName, string[]][] = [
  [
    'sqlite',
    [
      `SELECT 'a;''b\\', "c;", [d;], \`e;\` /* ; */ FROM t`,
      'CREATE TABLE event (begin, end)',
      'CREATE TRIGGER t AFTER UPDATE OF begin ON e BEGIN UPDATE e SET end = CASE WHEN NEW.end THEN 1 END; SELECT begin FROM e; END',
      'BEGIN',
    ],
  ],
  [
    'postgres',
    [
      `SELECT E'\\';', '\\', a[1], $1 /* /* ; */ ; */ FROM t`,
      'DO $body$ BEGIN PERFORM $$;$$; END $body$',
      'CREATE FUNCTION f() RETURNS int BEGIN ATOMIC SELECT CASE WHEN true THEN 1 END; END',
      'CREATE RULE r AS ON INSERT TO t DO (SELECT 1; SELECT 2)',
    ],
  ],
  [
    'mariadb',
    [
      `SELECT '\\';', "\\";", 1--1 # ;\n FROM t`,
      '/*!50000 SET a = 1 */',
      'CREATE DEFINER = CURRENT_USER() PROCEDURE p() BEGIN DECLARE a INT; l: LOOP IF (a) THEN LEAVE l; END IF; END LOOP l; END',
      'CREATE TRIGGER t BEFORE INSERT ON e FOR EACH ROW IF NEW.a THEN SET NEW.b = CASE WHEN 1 THEN IF(1, 2, 3) END; END IF',
      'CREATE TRIGGER t BEFORE INSERT ON e FOR EACH ROW SET NEW.a = IF(1, 2, 3)',
      'BEGIN NOT ATOMIC REPEAT SET @a = 1; UNTIL @a END REPEAT; CASE @a WHEN 1 THEN DO 1; END CASE; END',
    ],
  ],
];

describe.each(statements)('statements of %s', (name, expected) => {
  test('are split at their own semicolons only', async () => {
    const dialect = await loadDialect(name);
    expect(dialect.splitStatements(`${expected.join(';; -- next;\n')};\nSELECT 1 -- end`)).toEqual([
      ...expected,
      'SELECT 1',
    ]);
  });
});
