import { parseSerialPattern, type ActionOf } from '@rigwire/project';
import { compileTemplate, parseTemplate, type VariableStore } from '@rigwire/rules';
import { parsed } from '../compile-error';
import type { CompiledAction, EventData } from './context';
import { onOneLine } from './values';

const encoder = new TextEncoder();

export function compileSerialAction(
  { port, format, data }: ActionOf<'serial'>,
  store: VariableStore,
): CompiledAction {
  const { tokens } = parsed(parseSerialPattern(format, data, 'output'));
  const parts = tokens.map((token): ((data: EventData) => number | number[]) => {
    if (token.kind === 'byte') return () => token.value;
    if (token.kind === 'rest') return ({ rest }) => [...rest];
    if (token.kind !== 'template') {
      const [number, text] = [store.readerOf(token), store.textReader(token)];
      return store.texts.has(token.name)
        ? ({ locals }) => [...encoder.encode(text(locals))]
        : ({ locals }) => number(locals);
    }
    const render = compileTemplate(parseTemplate(token.text), store, onOneLine);
    return ({ locals }) => [...encoder.encode(render(locals))];
  });
  return (event, { from }, { sender }) => {
    const bytes = Uint8Array.from(parts.flatMap((part) => part(event)));
    if (bytes.length > 0) sender.device('serial', from, port, bytes);
  };
}
