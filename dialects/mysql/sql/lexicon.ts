import type { Lexicon } from '../../../src/sql/tokens.js';

export const lexicon: Lexicon = { backticks: true, backslashEscapes: true, hashComments: true };
