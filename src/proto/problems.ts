import type { Diagnostic, Place } from '../errors.js';
import { type ProtoToken, placeOf } from './lexer.js';

const maxErrors = 200;

/** The errors found in one file. */
export class Problems {
  readonly errors: Diagnostic[] = [];

  constructor(readonly file: string) {}

  /** So many errors mean that the file is something other than a proto, and more would help nobody. */
  get isFull(): boolean {
    return this.errors.length >= maxErrors;
  }

  placeOf(token: ProtoToken): Place {
    return placeOf(token, this.file);
  }

  report(token: ProtoToken, message: string, hint?: string): undefined {
    if (!this.isFull)
      this.errors.push({ severity: 'error', message, place: this.placeOf(token), ...(hint && { hint }) });
  }
}
