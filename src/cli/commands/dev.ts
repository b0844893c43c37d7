import { type DevOptions, type DevResult, dev } from '../../commands/dev.js';
import type { Guess } from '../../diff/diff.js';
import { displayName } from '../../model/lookup.js';
import { configFileName } from '../../project/config.js';
import { type Command, exitCodes } from '../command.js';
import { schemaFlag } from '../flags.js';
import { showEvents } from '../progress.js';
import { counted } from '../reporting.js';
import type { Terminal } from '../terminal.js';
import { command as diffCommand, guessWarning, lineFor } from './diff.js';

type DevFlags = DevOptions & { readonly json?: boolean };

const choices = ['renames', 'noRenames', 'fills'];

export const command: Command<DevFlags> = {
  argument: { key: 'name', description: 'goes in the name of the new file' },
  flags: [
    { usage: '--allow-destructive', description: 'go on even if values are discarded' },
    ...diffCommand.flags.filter(({ key }) => key && choices.includes(key)),
    schemaFlag,
  ],
  examples: [['dev add_reviews', 'write a changelog file, migrate, and generate the client']],

  async run(flags, terminal) {
    const options = { ...flags, onEvent: showEvents(terminal, undefined) };
    const confirmGuess = ({ table, from, to }: Guess): Promise<boolean> =>
      terminal.confirm(`Was ${displayName(table)}.${from} renamed to ${to}? If not, its values are dropped.`);
    const askName = (suggestion: string): Promise<string> => terminal.ask('Name this change', suggestion);
    show(await dev({ ...options, confirmGuess, askName }), flags, terminal);
    return exitCodes.done;
  },
};

function show(result: DevResult, { json }: DevFlags, terminal: Terminal): void {
  const { changes, file, removed, rolledBack, applied, generated } = result;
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
    ...applied.map((id) => done('applied', id)),
    ...(generated?.length ? [done('generated', `${counted(generated.length, 'file')} of the client`)] : []),
  ];
  terminal.print(lines.join('\n') || 'Nothing to do: all is up to date with the protos.');
  if (file && !generated) terminal.note(`To generate the client too, set "out" in ${configFileName}.`);
}
