import type { Dialect } from '../../dialects/api/dialect.js';

interface Unfit {
  readonly pattern: RegExp;
  /** Completes "changeset x …". */
  readonly problem: string;
  readonly hint: string;
  /** It does harm only where each statement commits by itself. */
  readonly onlyStepwise?: true;
}

const unfit: readonly Unfit[] = [
  {
    pattern:
      /^(START\s+TRANSACTION|BEGIN(?!\s+NOT\s+ATOMIC)|COMMIT|END|ABORT|ROLLBACK(?!(\s+\w+)?\s+TO\b)|PREPARE\s+TRANSACTION|XA)\b/i,
    problem: 'begins or ends a transaction',
    hint: 'remove it; hope-db commits each statement together with its ledger entry',
  },
  {
    pattern: /^(SAVEPOINT\b|SET\s+(SESSION\s+|@@(SESSION\.)?)?autocommit\b)/i,
    problem: 'needs a transaction of its own',
    hint: 'remove it, or put the statements in one BEGIN NOT ATOMIC block or procedure',
    onlyStepwise: true,
  },
  {
    pattern: /^LOCK\s+TABLES?\b/i,
    problem: 'would lock hope-db out of its ledger',
    hint: 'remove it, and its UNLOCK TABLES',
    onlyStepwise: true,
  },
  {
    pattern: /^USE\s/i,
    problem: 'leaves the database of the ledger',
    hint: "put the database's name before the tables instead",
  },
  {
    pattern: /^DELIMITER\s/i,
    problem: 'has a command that only a client knows',
    hint: 'remove it: a trigger or routine needs none, and "endDelimiter" names another',
  },
  { pattern: /^[\\.]/, problem: 'has a command that only a client knows', hint: 'remove it' },
  {
    pattern: /^COPY\s[^']*\sFROM\s+STDIN\b/i,
    problem: 'reads rows from a client',
    hint: 'write them as INSERT statements, as "pg_dump --inserts" does',
  },
];

/** Why hope-db cannot run a hand-written statement, which starts at its first word, and keep its ledger true. */
export function whyUnfit(statement: string, { transactionalDdl }: Dialect): Unfit | undefined {
  return unfit.find(({ pattern, onlyStepwise }) => pattern.test(statement) && !(onlyStepwise && transactionalDdl));
}
