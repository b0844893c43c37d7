import { type Diagnostic, HopeDbError, messageOf, UsageError } from '../../../src/errors.js';
import { redact } from './redact.js';

const escapingHint = 'in a user name or password, write # as %23, / as %2F, ? as %3F, @ as %40, & as %26 and % as %25';
/** A parameter that asks for security, or says where the tables are, is never ignored. */
const unsafeToIgnore =
  /ssl|tls|cert|crypt|secur|requireauth|gss|krb|requirepeer|channelbinding|keystore|^(default)?schema|searchpath|hostaddr|^service/;
const booleans = { true: true, yes: true, on: true, 1: true, false: false, no: false, off: false, 0: false };

/** `ssl-mode`, `ssl_mode` and `sslMode` are one name, as `VERIFY_CA` and `verify-ca` are one value. */
export function spelling(word: string): string {
  return word.toLowerCase().replace(/[-_]/g, '');
}

/** The URL of a server, as read. It keeps the password where printing the object does not show it. */
export abstract class ServerUrl {
  /** Without the password. */
  readonly shown: string;
  readonly warnings: Diagnostic[] = [];
  readonly #isAmbiguous: boolean;

  constructor(text: string) {
    const { shown, isAmbiguous } = redact(text);
    this.shown = shown;
    this.#isAmbiguous = isAmbiguous;
  }

  /** Says why there is no connection. The driver's error is not kept as a cause, since it may hold the URL. */
  failure(error: unknown, hint?: string): HopeDbError {
    if (error instanceof HopeDbError) return error;
    // Node reports a host with several addresses as an AggregateError without a message.
    const cause: unknown = error instanceof AggregateError ? error.errors[0] : error;
    const isMalformed = cause instanceof URIError || codeOf(cause) === 'ERR_INVALID_URL';
    const isWithheld = this.#isAmbiguous && !isMalformed;
    const reason = isWithheld
      ? `error ${codeOf(cause) ?? 'without a code'}, whose text could show part of the password`
      : messageOf(cause);
    const message = `cannot connect to ${this.shown}: ${reason}`;
    return new HopeDbError([
      { severity: 'error', message, hint: isMalformed || isWithheld ? escapingHint : hint },
      ...this.warnings,
    ]);
  }

  /** For a hint: the URL as shown, with `added` in place of the parameters whose spelling matches `replaced`. */
  amended(added: string, replaced?: RegExp): string {
    const [base, ...rest] = this.shown.split('?');
    const parameters = rest.join('?').split('&');
    const kept = parameters.filter((text) => text && !replaced?.test(spelling(text.replace(/=.*/s, ''))));
    return `${base}?${[...kept, added].join('&')}`;
  }

  /** The client has no result to carry warnings, so it gives them to the process. */
  emitWarnings(): void {
    for (const { message } of this.warnings) process.emitWarning(message, 'HopeDbWarning');
  }

  /** Warns of the parameters that nothing has taken, or refuses them. */
  protected settle(parameters: UrlParameters): void {
    for (const name of parameters.untaken()) {
      const isShown = !this.#isAmbiguous && this.shown.split(/[?&=]/).includes(name);
      const subject = isShown ? `the URL parameter "${name}"` : 'a URL parameter that follows the password';
      if (unsafeToIgnore.test(spelling(name))) {
        throw new UsageError(`hope-db cannot honour ${subject}, and it is not safe to ignore`, {
          hint: isShown
            ? "remove it, and say what it meant with the parameters in hope-db's docs/connecting.md"
            : escapingHint,
        });
      }
      this.warnings.push({
        severity: 'warning',
        message: `${subject} is ignored`,
        ...(!isShown && { hint: escapingHint }),
      });
    }
  }
}

/** A URL's parameters, each taken at most once. Errors repeat no value, since a password may have run into it. */
export class UrlParameters {
  #entries: (readonly [name: string, value: string])[];

  constructor(entries: Iterable<readonly [string, string]>) {
    this.#entries = [...entries];
  }

  /** Every value that was given under one of these names, in order. */
  takeAll(...names: string[]): string[] {
    const spellings = names.map(spelling);
    const taken = this.#entries.filter(([name]) => spellings.includes(spelling(name)));
    this.#entries = this.#entries.filter((entry) => !taken.includes(entry));
    return taken.map(([, value]) => value);
  }

  /** The last value, unless it is empty. */
  take(...names: string[]): string | undefined {
    return this.takeAll(...names).at(-1) || undefined;
  }

  choice<Value>(names: readonly [string, ...string[]], choices: Readonly<Record<string, Value>>): Value | undefined {
    const value = this.take(...names);
    return value === undefined ? undefined : choose(`the URL parameter "${names[0]}"`, value, choices);
  }

  flag(...names: [string, ...string[]]): boolean | undefined {
    return this.choice(names, booleans);
  }

  /** A whole number. Any other value is left untaken, and so is warned of. */
  count(name: string): number | undefined {
    const entry = this.#entries.findLast(([found, value]) => spelling(found) === spelling(name) && /^\d+$/.test(value));
    if (entry) this.takeAll(name);
    return entry && Number(entry[1]);
  }

  /** A part of the URL that a parameter may give instead. The two must not differ. */
  orPart(part: string, ...names: [string, ...string[]]): string {
    const value = this.take(...names);
    if (part === '' || value === undefined || value === part) return value ?? part;
    throw new UsageError(`the URL names one ${names[0]} before the "?" and another in a parameter`, {
      hint: 'remove one of them',
    });
  }

  untaken(): string[] {
    return [...new Set(this.#entries.map(([name]) => name))];
  }
}

export function choose<Value>(subject: string, word: string, choices: Readonly<Record<string, Value>>): Value {
  const found = Object.entries(choices).find(([choice]) => spelling(choice) === spelling(word));
  if (found) return found[1];
  // An object lists numbers first, and they are only other spellings.
  const words = Object.keys(choices).sort((a, b) => Number(/^\d/.test(a)) - Number(/^\d/.test(b)));
  throw new UsageError(`${subject} has a value that hope-db does not know`, {
    hint: `choose from ${words.join(', ')}`,
  });
}

export function codeOf(error: unknown): string | undefined {
  return error instanceof Error && 'code' in error ? String(error.code) : undefined;
}
