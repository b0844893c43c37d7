import { styleText } from 'node:util';
import type { Diagnostic } from '../errors.js';
import { formatDiagnostic } from './diagnostics.js';
import type { Paint } from './paint.js';

interface OutputStream {
  write(text: string): unknown;
  readonly isTTY?: boolean;
  readonly columns?: number;
}

/** The parts of a process that the command line uses. */
export interface Host {
  readonly cwd: string;
  readonly env: Readonly<Record<string, string | undefined>>;
  readonly stdout: OutputStream;
  readonly stderr: OutputStream;
  readonly stdin?: NodeJS.ReadableStream & { readonly isTTY?: boolean };
}

/** In milliseconds. */
const logInterval = 10_000;

/** Results go to stdout and all else to stderr. Colour, progress and questions need a terminal. */
export class Terminal {
  /** Colours text for `print`. */
  readonly paint: Paint;
  readonly #host: Host;
  readonly #warnedAhead = new Set<Diagnostic>();
  #showsProgress = false;
  #logLine = '';
  #logTimer?: NodeJS.Timeout;

  constructor(host: Host) {
    this.#host = host;
    this.paint = painter(host.stdout, host);
  }

  /** Writes a result to stdout. */
  print(text: string): void {
    this.#writeLine(this.#host.stdout, text);
  }

  json(value: unknown): void {
    this.print(JSON.stringify(value, (_, part: unknown) => (typeof part === 'bigint' ? String(part) : part), 2));
  }

  /** Writes to stderr what is not part of the result. */
  note(text: string): void {
    this.#writeLine(this.#host.stderr, text);
  }

  report(diagnostics: readonly Diagnostic[]): void {
    const paint = painter(this.#host.stderr, this.#host);
    for (const diagnostic of diagnostics) {
      if (!this.#warnedAhead.has(diagnostic)) this.note(`${formatDiagnostic(diagnostic, this.#host.cwd, paint)}\n\n`);
    }
  }

  /** Reports a warning now, and not again with the result. */
  warnAhead(warning: Diagnostic): void {
    this.report([warning]);
    this.#warnedAhead.add(warning);
  }

  /** Where no bar is drawn, the latest of these lines is written now and then. Other output, or no line, calls that off. */
  logSoon(line: string | undefined): void {
    if (line === undefined || this.#host.stderr.isTTY) {
      clearTimeout(this.#logTimer);
      this.#logTimer = undefined;
      return;
    }
    this.#logLine = line;
    this.#logTimer ??= setTimeout(() => this.note(this.#logLine), logInterval).unref();
  }

  /** Draws a bar over the last one. Any other output clears it. */
  progress(done: number, total: number, label: string): void {
    const { stderr } = this.#host;
    if (!stderr.isTTY) return;
    const width = 24;
    const filled = Math.round(width * Math.min(1, done / Math.max(total, 1)));
    const line = `${'█'.repeat(filled)}${'░'.repeat(width - filled)} ${done}/${total} ${label.replace(/\s+/g, ' ')}`;
    stderr.write(`\r${line.slice(0, (stderr.columns || 80) - 1)}\x1b[K`);
    this.#showsProgress = true;
  }

  clearProgress(): void {
    this.logSoon(undefined);
    if (this.#showsProgress) this.#host.stderr.write('\r\x1b[K');
    this.#showsProgress = false;
  }

  /** Asks a question to which Enter means yes. Without a terminal the answer is yes. */
  async confirm(question: string): Promise<boolean> {
    if (!this.#host.stdin?.isTTY || !this.#host.stderr.isTTY) return true;
    const { createInterface } = await import('node:readline');
    const ask = (): unknown => this.#host.stderr.write(`${question} [Y/n] `);
    const lines = createInterface({ input: this.#host.stdin, terminal: false });
    try {
      ask();
      for await (const line of lines) {
        if (/^(y|yes)?$/i.test(line.trim())) return true;
        if (/^no?$/i.test(line.trim())) return false;
        ask();
      }
      return false;
    } finally {
      lines.close();
    }
  }

  /** Asks for a line of text. Enter, or the lack of a terminal, gives `suggestion`. */
  async ask(question: string, suggestion: string): Promise<string> {
    if (!this.#host.stdin?.isTTY || !this.#host.stderr.isTTY) return suggestion;
    const { createInterface } = await import('node:readline');
    const lines = createInterface({ input: this.#host.stdin, terminal: false });
    try {
      this.clearProgress();
      this.#host.stderr.write(`${question} [${suggestion}] `);
      for await (const line of lines) return line.trim() || suggestion;
      return suggestion;
    } finally {
      lines.close();
    }
  }

  #writeLine(output: OutputStream, text: string): void {
    this.clearProgress();
    output.write(text.endsWith('\n') ? text : `${text}\n`);
  }
}

function painter(output: OutputStream, { env }: Host): Paint {
  const coloured = output.isTTY && !env.NO_COLOR && env.TERM !== 'dumb';
  return (style, text) => (coloured ? styleText(style, text, { validateStream: false }) : text);
}
