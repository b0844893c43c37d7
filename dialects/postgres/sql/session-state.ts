import type { SessionSql } from '../../api/dialect.js';
import { keywordsOf, splitStatements } from './script.js';

const lastingSetting =
  /^(SET (?!(LOCAL|CONSTRAINTS|TRANSACTION)\b)|RESET |SELECT (PG_CATALOG \. )?SET_CONFIG \( \? , \? , FALSE \)$)/;

export const session: SessionSql = {
  settingsAmong: (ran) =>
    ran.flatMap(splitStatements).filter((statement) => lastingSetting.test(keywordsOf(statement))),
  // PostgreSQL raises an error when a session reads state that it does not have, such as `lastval()`.
  lostState: () => undefined,
};
