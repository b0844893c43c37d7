import { createRequire } from 'node:module';
import { Command as Commander, CommanderError, InvalidArgumentError, Option } from 'commander';
import { redactUrl, redactUrlsIn } from '../../dialects/shared/driver/redact.js';
import { HopeDbError, UsageError } from '../errors.js';
import { type Command, type ExitCode, exitCodes, type Flag } from './command.js';
import { commands } from './command-list.js';
import { commonFlags } from './flags.js';
import { type Host, Terminal } from './terminal.js';

export async function runCli(args: readonly string[], host: Host): Promise<ExitCode> {
  const terminal = new Terminal(host);
  try {
    return await dispatch(args, host, terminal);
  } catch (error) {
    if (error instanceof CommanderError) return error.exitCode === 0 ? exitCodes.done : exitCodes.usage;
    if (error instanceof HopeDbError) {
      terminal.report(error.diagnostics);
      return error instanceof UsageError ? exitCodes.usage : exitCodes.failed;
    }
    // A full disk or a folder that cannot be written is no fault of ours, and a stack would not help.
    if (!(error instanceof Error && 'syscall' in error)) throw error;
    terminal.report([{ severity: 'error', message: error.message }]);
    return exitCodes.failed;
  } finally {
    terminal.clearProgress();
  }
}

async function dispatch(args: readonly string[], host: Host, terminal: Terminal): Promise<ExitCode> {
  const { version }: { version: string } = createRequire(import.meta.url)('hope-db/package.json');
  const program = new Commander('hope-db')
    .description('Schemas, migrations and typed repositories from annotated .proto files.')
    .version(version)
    .exitOverride()
    .configureOutput({
      writeOut: (text) => host.stdout.write(text),
      writeErr: (text) => host.stderr.write(text),
      // A mistyped flag is echoed, and may hold a URL.
      outputError: (text, write) => write(redactUrlsIn(args.reduce(withoutPassword, text))),
    });

  let exitCode: ExitCode = exitCodes.done;
  const chosen = args[0] === 'help' ? args[1] : args[0];
  for (const [name, [load, summary]] of Object.entries(commands)) {
    const entry = program.command(name).description(summary);
    if (name !== chosen) continue;
    const { command } = await load();
    const flags = [...command.flags, ...commonFlags];
    for (const flag of flags) entry.addOption(optionOf(flag));
    const { argument } = command;
    if (argument) entry.argument(`[${argument.key}]`, argument.description);
    entry.addHelpText('after', examplesOf(command)).action(async () => {
      const given = { ...typedFlags(entry, flags), ...(argument && { [argument.key]: entry.args[0] }) };
      exitCode = await command.run({ ...given, cwd: host.cwd, env: host.env }, terminal);
    });
  }
  await program.parseAsync(args, { from: 'user' });
  return exitCode;
}

/** Knowing the argument finds a URL's end even where the password has a space. */
function withoutPassword(text: string, argument: string): string {
  const url = /[a-z]+:\/.*/is.exec(argument)?.[0];
  return url === undefined ? text : text.replaceAll(url, () => redactUrl(url));
}

/** Leaves out the defaults that commander supplies, such as `online` for `--no-online`. */
function typedFlags(entry: Commander, flags: readonly Flag[]): object {
  const typed = flags.flatMap((flag) => {
    const name = optionOf(flag).attributeName();
    return entry.getOptionValueSource(name) === 'cli' ? [[flag.key ?? name, entry.getOptionValue(name)]] : [];
  });
  return Object.fromEntries(typed);
}

function optionOf(flag: Flag): Option {
  const option = new Option(flag.usage, flag.description).makeOptionMandatory(flag.required ?? false);
  // `--no-rename <column>` takes a value of its own; it does not switch `--rename` off.
  if (flag.key) option.negate = false;
  if (flag.choices) option.choices(flag.choices);
  if (flag.repeatable) option.argParser((value, earlier: string[] = []) => [...earlier, value]);
  if (flag.count) option.argParser(parseCount);
  return option;
}

function parseCount(text: string): number {
  if (!/^\d{1,15}$/.test(text)) throw new InvalidArgumentError('It must be a whole number.');
  return Number(text);
}

function examplesOf({ examples }: Command): string {
  return `\nExamples:\n${examples.map(([line, meaning]) => `  # ${meaning}\n  hope-db ${line}`).join('\n\n')}`;
}
