import { readBmtp, writeBmtp } from '@rigwire/bmtp';
import { parseScriptEvent, type Output } from '@rigwire/kinds';
import { toHex } from '@rigwire/midi';
import { readNativeProject, writeNativeProject, type Project } from '@rigwire/project';
import { lacksCorpus } from '@rigwire/testing';
import { describe, expect, it } from 'vitest';
import { createReferenceInterpreter } from '../test/reference';
import { translatorErrors } from './compile';
import { createRuntime } from './runtime';
import { CORPUS, corpusProject, traceFile } from './test/corpus';

function trace(
  project: Project,
  script: string[],
  create: typeof createReferenceInterpreter = createRuntime,
) {
  const lines: object[] = [];
  const warnings: string[] = [];
  const runtime = create(project, (output: Output, t: number) => {
    if (output.type === 'log' && output.level !== 'info') warnings.push(output.message);
    if (output.type !== 'midi') return;
    for (const port of output.ports) lines.push({ t, type: 'midi', port, bytes: toHex(output.bytes) });
  });
  runtime.watchers.fired = (from, t) => lines.push({ t, type: 'fired', from });
  let t = 0;
  runtime.open(t);
  for (const line of script) {
    if (line.startsWith('wait ')) runtime.advance((t += Number(line.slice(5))));
    else runtime.handle(parseScriptEvent(line), t);
  }
  return { lines: [...lines, { t, type: 'state', ...runtime.state() }], warnings };
}

describe.skipIf(lacksCorpus()).each(CORPUS)('%s', (name) => {
  const script = () => traceFile(`${name}.script`);
  const expected = () => traceFile(`${name}.jsonl`).map((line) => JSON.parse(line));
  let read: Project | undefined;
  const project = () => (read ??= corpusProject(name));

  it('matches its trace, with no loop reported and nothing cut off', () => {
    const { lines, warnings } = trace(project(), script());
    expect(lines).toEqual(expected());
    expect(warnings.filter((warning) => /loop|cut off/.test(warning))).toEqual([]);
    expect(project().presets.flatMap((preset) => preset.translators.flatMap(translatorErrors))).toEqual([]);
  });

  it('matches its trace after .bmtp, native, .bmtp', () => {
    const native = readNativeProject(writeNativeProject(project()));
    expect(trace(readBmtp(writeBmtp(native).text).project, script()).lines).toEqual(expected());
  });

  it('matches its trace on the reference interpreter', () => {
    expect(trace(project(), script(), createReferenceInterpreter).lines).toEqual(expected());
  });
});
