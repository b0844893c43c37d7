import { type DiffOptions, type DiffResult, diff } from '../../commands/diff.js';
import type { Remark } from '../../diff/describe/describe.js';
import type { Guess } from '../../diff/diff.js';
import type { Diagnostic } from '../../errors.js';
import { displayName } from '../../model/lookup.js';
import { type Command, exitCodes } from '../command.js';
import { dialectFlag } from '../flags.js';
import { type Paint, signs } from '../paint.js';
import type { Terminal } from '../terminal.js';

export const command: Command<DiffOptions & { readonly exitCode?: boolean }> = {
  flags: [
    { usage: '--write <name>', description: 'append the changes to the changelog as a new file' },
    { usage: '--allow-destructive', description: 'write changes that drop a table or column' },
    {
      usage: '--rename <old=new>',
      description: 'pair a table (OLD=NEW) or column (TABLE.OLD=NEW) with its new name',
      repeatable: true,
      key: 'renames',
    },
    {
      usage: '--no-rename <table.column>',
      description: 'drop and add a column that would be renamed',
      repeatable: true,
      key: 'noRenames',
    },
    {
      usage: '--fill <table.column=sql>',
      description: 'give a new or newly required column its value in existing rows',
      repeatable: true,
      key: 'fills',
    },
    { usage: '--empty', description: 'with --write: start a file for hand-written SQL instead' },
    dialectFlag('also print the SQL for this engine'),
    { usage: '--exit-code', description: 'exit with 3 if there are changes' },
  ],
  examples: [
    ['diff --dialect postgres', 'show the changes and their SQL'],
    ['diff --write add_reviews', 'record them in the changelog'],
    ['diff --write tidy --rename PRODUCT.NAME=TITLE', 'keep the values of a column that changed beyond recognition'],
    ["diff --write cents --fill 'PRODUCT.CENTS={dollars} * 100'", 'add a column, fill it, and then require it'],
  ],

  async run(flags, terminal) {
    const confirmGuess = ({ table, from, to }: Guess): Promise<boolean> =>
      terminal.confirm(`Was ${displayName(table)}.${from} renamed to ${to}? If not, its values are dropped.`);
    const result = await diff({ ...flags, confirmGuess });
    terminal.report([...result.warnings, ...result.guesses.map(guessWarning)]);
    if (flags.json) terminal.json(result);
    else if (flags.empty) terminal.note(`Wrote ${result.file}, which does nothing until you put your SQL in it.`);
    else show(result, flags, terminal);
    return flags.exitCode && result.changes.length > 0 ? exitCodes.findings : exitCodes.done;
  },
};

function show({ changes, discards, sql, file }: DiffResult, flags: DiffOptions, terminal: Terminal): void {
  if (changes.length === 0) {
    terminal.note('No changes: the changelog agrees with the protos.');
    return;
  }
  const lines = changes.flatMap((change) => [
    lineFor(change, terminal.paint),
    ...change.details.map((detail) => `    ${lineFor(detail, terminal.paint)}`),
  ]);
  if (sql) {
    const rowChecks = sql.checks.map(({ table, problem }) =>
      oneLine(`migrate stops if rows of ${displayName(table)} ${problem}`),
    );
    // As comments, so that the whole output is a script.
    terminal.print(`${[...lines, ...rowChecks].map((line) => `-- ${line}`).join('\n')}\n\n${sql.script}`);
  } else {
    terminal.print(lines.join('\n'));
  }
  if (file) terminal.note(`Wrote ${file}`);
  else terminal.note(`Record this with "hope-db diff --write NAME${flagsToWrite(flags, discards.length > 0)}".`);
}

/** The flags that decide what is written, as a shell takes them. */
function flagsToWrite({ renames = [], noRenames = [], fills = [] }: DiffOptions, discards: boolean): string {
  const words = [
    ...renames.flatMap((value) => ['--rename', value]),
    ...noRenames.flatMap((value) => ['--no-rename', value]),
    ...fills.flatMap((value) => ['--fill', value]),
    ...(discards ? ['--allow-destructive'] : []),
  ];
  return words.map((word) => (/^[\w.=-]+$/.test(word) ? ` ${word}` : ` '${word.replaceAll("'", `'\\''`)}'`)).join('');
}

export function lineFor({ action, text, destructive, guessed }: Remark, paint: Paint): string {
  const [sign, style] = signs[action];
  const marks = [destructive && paint('red', '[destructive]'), guessed && paint('yellow', '[guess]')];
  return [paint(style, sign), oneLine(text), ...marks].filter(Boolean).join(' ');
}

function oneLine(text: string): string {
  return text.replace(/\p{Cc}/gu, ' ');
}

export function guessWarning({ table, from, to }: Guess): Diagnostic {
  const column = `${displayName(table)}.${from}`;
  return {
    severity: 'warning',
    message: `renaming ${column} to ${to} is a guess: only the field's number and type agree`,
    hint: `if ${to} is a new column, use --no-rename ${column}`,
  };
}
