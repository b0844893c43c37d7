import { type DevOptions, type DevResult, dev, watchDev } from '../../commands/dev.js';
import type { Guess } from '../../diff/diff.js';
import { HopeDbError } from '../../errors.js';
import { displayName } from '../../model/lookup.js';
import { configFileName } from '../../project/config.js';
import { type Command, exitCodes } from '../command.js';
import { ledgerFlag, schemaFlag } from '../flags.js';
import { showEvents } from '../progress.js';
import { counted } from '../reporting.js';
import type { Terminal } from '../terminal.js';
import { command as diffCommand, guessWarning, lineFor } from './diff.js';

type DevFlags = DevOptions & { readonly watch?: boolean; readonly json?: boolean };

const choices = ['renames', 'noRenames', 'fills'];

export const command: Command<DevFlags> = {
  argument: { key: 'name', description: 'goes in the name of the new file' },
  flags: [
    { usage: '--redo', description: 'write the newest file again, unless git has committed it' },
    { usage: '--watch', description: 'redo on each save, and start a new file once the newest is committed' },
    { usage: '--allow-destructive', description: 'go on even if values are discarded' },
    ...diffCommand.flags.filter(({ key }) => key && choices.includes(key)),
    schemaFlag,
    ledgerFlag,
  ],
  examples: [
    ['dev add_reviews', 'write a changelog file, migrate, and generate the client'],
    ['dev --redo', 'change your mind before you commit the file'],
    ['dev --watch', 'follow the protos as you edit them'],
  ],

  async run(flags, terminal) {
    const options = { ...flags, onEvent: showEvents(terminal, undefined) };
    if (flags.watch) {
      await watch(options, terminal);
      return exitCodes.done;
    }
    const confirmGuess = ({ table, from, to }: Guess): Promise<boolean> =>
      terminal.confirm(`Was ${displayName(table)}.${from} renamed to ${to}? If not, its values are dropped.`);
    const askName = (suggestion: string): Promise<string> => terminal.ask('Name this change', suggestion);
    show(await dev({ ...options, confirmGuess, askName }), flags, terminal);
    return exitCodes.done;
  },
};

async function watch(flags: DevFlags, terminal: Terminal): Promise<void> {
  const stop = new AbortController();
  const onInterrupt = (): void => stop.abort();
  // Once only: the first Ctrl+C lets a migration finish, and a second ends the process.
  process.once('SIGINT', onInterrupt);
  try {
    for await (const outcome of watchDev(flags, stop.signal)) {
      if (outcome instanceof HopeDbError) terminal.report(outcome.diagnostics);
      else show(outcome, flags, terminal);
      if (!stop.signal.aborted) terminal.note('Watching the protos. Press Ctrl+C to stop.\n\n');
    }
    terminal.note('Stopped.');
  } finally {
    process.off('SIGINT', onInterrupt);
  }
}

function show(result: DevResult, { json }: DevFlags, terminal: Terminal): void {
  const { changes, file, removed, rolledBack, amended, applied, generated } = result;
  const { paint } = terminal;
  terminal.report([...result.warnings, ...result.guesses.map(guessWarning)]);
  if (json) {
    terminal.json(result);
    return;
  }
  const done = (verb: string, what: string): string => `${paint('green', verb)} ${what}`;
  const lines = [
    ...changes.flatMap((change) => [
      lineFor(change, paint),
      ...change.details.map((detail) => `    ${lineFor(detail, paint)}`),
    ]),
    ...rolledBack.map((id) => done('rolled back', id)),
    ...(removed ? [done('removed', removed)] : []),
    ...(file ? [done('wrote', file)] : []),
    ...(amended ? [done('changed', 'the tables in place, with their rows')] : []),
    ...applied.map((id) => done('applied', id)),
    ...(generated?.length ? [done('generated', `${counted(generated.length, 'file')} of the client`)] : []),
  ];
  terminal.print(lines.join('\n') || 'Nothing to do: all is up to date with the protos.');
  if (file && !generated) terminal.note(`To generate the client too, set "out" in ${configFileName}.`);
}
