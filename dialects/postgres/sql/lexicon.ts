import type { Lexicon } from '../../../src/sql/tokens.js';

export const lexicon: Lexicon = { escapeStrings: true, dollarQuotes: true, nestedComments: true };
