import {
  acceptCompletion,
  autocompletion,
  closeCompletion,
  moveCompletionSelection,
  startCompletion,
} from '@codemirror/autocomplete';
import { defaultKeymap, history, historyKeymap } from '@codemirror/commands';
import { bracketMatching } from '@codemirror/language';
import { setDiagnostics } from '@codemirror/lint';
import { Annotation, Transaction } from '@codemirror/state';
import { EditorView, keymap, lineNumbers, placeholder, tooltips } from '@codemirror/view';
import type { Translator } from '@rigwire/project';
import { translatorErrors } from '@rigwire/runtime';
import { useEffect, useLayoutEffect, useEffectEvent, useRef } from 'react';
import { flushSync } from 'react-dom';
import { useAnalysis, useProblemsAt } from '../state/analysis';
import { ApplyButton } from '../ui/parsed-input';
import { useTyping } from '../ui/typing';
import { completeRules, diagnosticsOf, rulesLanguage } from './language';

const UNDERLINE_AFTER_MS = 250;
const fromProject = Annotation.define<true>();

/** Tab accepts a completion and Enter does not, or ending a line with a variable's name would change it. */
const COMPLETION_KEYS = [
  { key: 'Tab', run: acceptCompletion },
  { key: 'Escape', run: closeCompletion },
  { key: 'Ctrl-Space', run: startCompletion },
  { key: 'ArrowDown', run: moveCompletionSelection(true) },
  { key: 'ArrowUp', run: moveCompletionSelection(false) },
];

/** It has a history of its own, so Undo here takes back typing and never reaches the rest of the project. */
function createEditor(parent: HTMLElement, onType: (text: string) => void): EditorView {
  return new EditorView({
    parent,
    extensions: [
      rulesLanguage,
      history(),
      lineNumbers(),
      bracketMatching(),
      tooltips({ position: 'fixed' }),
      placeholder('Optional, as in qq = 127 - pp'),
      autocompletion({
        icons: false,
        defaultKeymap: false,
        override: [(context) => completeRules(context, useAnalysis.getState().names.variable)],
      }),
      keymap.of([...COMPLETION_KEYS, ...historyKeymap, ...defaultKeymap]),
      EditorView.lineWrapping,
      EditorView.contentAttributes.of({ 'aria-label': 'Rules', 'data-first': '', tabindex: '0' }),
      EditorView.updateListener.of(({ docChanged, transactions, state }) => {
        if (!docChanged || transactions.some((transaction) => transaction.annotation(fromProject))) return;
        onType(state.doc.toString());
      }),
    ],
  });
}

/** Replaces only the stretch that differs, so that the caret stays where it was. */
function showText(view: EditorView, text: string): void {
  const shown = view.state.doc.toString();
  if (shown === text) return;
  const shorter = Math.min(shown.length, text.length);
  let from = 0;
  let tail = 0;
  while (from < shorter && shown[from] === text[from]) from++;
  while (from + tail < shorter && shown.at(-1 - tail) === text.at(-1 - tail)) tail++;
  const changes = { from, to: shown.length - tail, insert: text.slice(from, text.length - tail) };
  view.dispatch({ changes, annotations: [fromProject.of(true), Transaction.addToHistory.of(false)] });
}

interface RulesEditorProps {
  where: string;
  translator: Translator;
  onChange: (rules: string[]) => void;
}

const linesOf = (text: string) => (text ? text.split('\n') : []);

function errorsWith(translator: Translator, typed: string) {
  return translatorErrors({ ...translator, rules: linesOf(typed) })
    .filter(({ line }) => line !== undefined)
    .map((error) => ({ ...error, severity: 'error' as const }));
}

/** Rules play once the editor is left, with Apply, or after an Enter that leaves no error. */
export function RulesEditor({ where, translator, onChange }: RulesEditorProps) {
  const frame = useRef<HTMLDivElement>(null);
  const parent = useRef<HTMLDivElement>(null);
  const editor = useRef<EditorView>(undefined);
  const problems = useProblemsAt(where);
  const stored = translator.rules.join('\n');
  const parse = (text: string) => ({ value: linesOf(text) });
  const { text: typed, waiting, notice, type, apply } = useTyping({ stored, parse, onChange, frame });
  const onType = useEffectEvent((text: string) => flushSync(() => type(text)));

  function applyLine() {
    if (waiting && !errorsWith(translator, typed).length) apply();
  }

  useLayoutEffect(() => {
    const view = parent.current ? createEditor(parent.current, (text) => onType(text)) : undefined;
    editor.current = view;
    return () => view?.destroy();
  }, []);
  useLayoutEffect(() => {
    if (editor.current) showText(editor.current, typed);
  }, [typed]);
  useEffect(() => {
    const underline = setTimeout(() => {
      const view = editor.current;
      const found = waiting ? errorsWith(translator, typed) : problems;
      view?.dispatch(setDiagnostics(view.state, diagnosticsOf(view.state.doc, found)));
    }, UNDERLINE_AFTER_MS);
    return () => clearTimeout(underline);
  }, [problems, waiting, translator, typed]);

  return (
    <div
      ref={frame}
      className="applied"
      onBlur={apply}
      onKeyDown={({ key }) => key === 'Enter' && applyLine()}
    >
      <div ref={parent} className="rules" />
      {waiting && <ApplyButton onClick={apply} />}
      {notice}
    </div>
  );
}
