/** Rules that one run may take, counting those of the translators it performs. Past it the run is cut off. */
export const MAX_STEPS = 100_000;
/** What a Log rule costs, so that an endless loop cannot flood the log. */
export const STEPS_PER_LOG = 100;
/** Parentheses within parentheses, and blocks within blocks. */
export const MAX_NESTING = 64;
export const MAX_TOKENS_PER_RULE = 1000;
export const MAX_PERFORM_VALUES = 10;
export const MAX_VARIABLE_NAME_LENGTH = 64;
/** Past these three, a further variable reads 0 and ignores writes. */
export const MAX_GLOBALS = 65_536;
export const MAX_LOCALS = 1024;
export const MAX_ARRAY_ELEMENTS = 4_194_304;
/** Characters in one text, and in all of a project's text variables. Past either, a text is cut short. */
export const MAX_TEXT_LENGTH = 262_144;
export const MAX_STORED_TEXT = 4_194_304;
/** Work on text costs one step for this many characters, so that an endless loop over a long text is cut off soon. */
export const CHARACTERS_PER_STEP = 256;
export const DEFAULT_ARRAY_SIZE = 128;
