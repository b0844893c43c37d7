import { lexicons } from '../../../src/sql/engine-text.js';
import type { Lexicon } from '../../../src/sql/tokens.js';

export const lexicon: Lexicon = lexicons.postgres;
