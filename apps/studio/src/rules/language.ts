import {
  snippetCompletion,
  type Completion,
  type CompletionContext,
  type CompletionResult,
} from '@codemirror/autocomplete';
import { HighlightStyle, StreamLanguage, syntaxHighlighting } from '@codemirror/language';
import type { Diagnostic } from '@codemirror/lint';
import type { Text } from '@codemirror/state';
import { tags } from '@lezer/highlight';
import type { Problem } from '@rigwire/kinds';
import { FUNCTIONS, KEYWORDS, MT_PRO_LOCALS, isLocal, tokenize, type Token } from '@rigwire/rules';

function styleOf({ kind, value }: Token): string | null {
  if (kind !== 'word')
    return { number: 'number', text: 'string', comment: 'comment', symbol: null, unknown: null }[kind];
  if (KEYWORDS.includes(value) || Object.hasOwn(FUNCTIONS, value)) return 'keyword';
  return isLocal(value) ? 'variableName.local' : 'variableName';
}

/** Highlights with the rule compiler's own tokenizer, so that the two cannot disagree. */
export const rulesLanguage = [
  StreamLanguage.define<{ tokens: Token[] }>({
    startState: () => ({ tokens: [] }),
    token(stream, state) {
      if (stream.sol()) state.tokens = tokenize(stream.string).reverse();
      const next = state.tokens.at(-1);
      if (!next || next.start > stream.pos) {
        stream.pos = next?.start ?? stream.string.length;
        return null;
      }
      state.tokens.pop();
      stream.pos = next.end;
      return styleOf(next);
    },
    languageData: { commentTokens: { line: '//' } },
  }),
  syntaxHighlighting(
    HighlightStyle.define([
      { tag: tags.keyword, color: 'var(--violet)' },
      { tag: tags.number, color: 'var(--out)' },
      { tag: tags.string, color: 'var(--good)' },
      { tag: tags.comment, color: 'var(--muted)' },
      { tag: tags.variableName, color: 'var(--accent)' },
      { tag: tags.local(tags.variableName), color: 'var(--in)' },
    ]),
  ),
];

const PHRASES: Completion[] = [
  snippetCompletion('if ${condition} then\n\t${}\nend', { label: 'if … end', detail: 'a block' }),
  snippetCompletion('for ${_i} = ${first} to ${last}\n\t${}\nend', { label: 'for … end', detail: 'a loop' }),
  snippetCompletion('log "${text}"', { label: 'log', detail: 'write to the log' }),
  ...[
    'exit rules, skip Outgoing Action',
    'exit rules, execute Outgoing Action',
    'skip next rule',
    'skip next 2 rules',
  ].map((label) => ({ label })),
  ...[
    'if',
    'then',
    'else',
    'end',
    'and',
    'or',
    'not',
    'while',
    'break',
    'continue',
    'goto',
    'label',
    'perform',
  ].map((label) => ({ label, boost: 1 })),
  ...Object.entries(FUNCTIONS).map(([label, { usage, summary }]) =>
    snippetCompletion(usage.replace(/\w+(?=[,)])/g, '${$&}'), { label, detail: summary }),
  ),
];

export function completeRules(
  context: CompletionContext,
  variables: readonly string[],
): CompletionResult | null {
  const line = context.state.doc.lineAt(context.pos);
  const last = tokenize(line.text.slice(0, context.pos - line.from)).at(-1);
  const word = last?.kind === 'word' && line.from + last.end === context.pos ? last : undefined;
  if (last?.kind === 'comment' || last?.kind === 'unknown' || (!word && !context.explicit)) return null;
  const names = [...new Set([...MT_PRO_LOCALS, ...variables])];
  return {
    from: word ? line.from + word.start : context.pos,
    options: [
      ...names.map((label) => ({ label, detail: isLocal(label) ? 'local' : 'global', boost: 2 })),
      ...PHRASES,
    ],
    validFor: /^[\p{L}\p{N}_]*$/u,
  };
}

/** Underlines the token that each problem points at, or its whole line. */
export function diagnosticsOf(doc: Text, problems: readonly Omit<Problem, 'where'>[]): Diagnostic[] {
  return problems.flatMap(({ severity, message, line: number, column }) => {
    if (!number || number > doc.lines) return [];
    const line = doc.line(number);
    const tokens = column ? tokenize(line.text) : [];
    const token = tokens.find(({ end }) => end >= (column ?? 0)) ?? tokens.at(-1);
    return [
      {
        severity,
        message,
        from: line.from + (token?.start ?? 0),
        to: line.from + (token?.end ?? line.length),
      },
    ];
  });
}
