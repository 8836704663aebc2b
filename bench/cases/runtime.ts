import { readFileSync } from 'node:fs';
import { readProjectFile } from '@rigwire/home';
import { createProject, type Project } from '@rigwire/project';
import { createRuntime, type OutputSink, type RigEvent } from '@rigwire/runtime';
import { createReferenceInterpreter, type ReferenceInterpreter } from '@rigwire/runtime/reference';
import { parseScript } from '@rigwire/script';
import { corpusPath } from '@rigwire/testing';
import { needs } from '../support/needs';
import { atLeast, atMost, check, inUnit, interleaved, type Case } from '../support/results';

type Create = (project: Project, sink: OutputSink) => ReferenceInterpreter;

/** A port has 15 channels of 128 controllers to map from, so further mappings are on further ports. */
const MAPPINGS_PER_PORT = 15 * 128;
const CONTROLS_PLAYED = 10;
const BATCHES_PER_ROUND = 50;

function mapping(number: number) {
  const place = number % MAPPINGS_PER_PORT;
  return {
    port: `In ${Math.floor(number / MAPPINGS_PER_PORT)}`,
    channel: 1 + (place >> 7),
    controller: place & 127,
  };
}

function mappingProject(count: number): Project {
  const translators = Array.from({ length: count }, (_, number) => {
    const { port, channel, controller } = mapping(number);
    return {
      incoming: { kind: 'midi', type: 'cc', channel, controller, value: { store: 'pp' }, ports: [port] },
      outgoing: { kind: 'midi', type: 'cc', channel: 16, controller, value: 'pp' },
    } as const;
  });
  return createProject({
    outputs: ['Out'],
    presets: [
      {
        translators: translators.map(({ incoming, outgoing }) => ({
          outgoing,
          incoming: { ...incoming, ports: [...incoming.ports] },
        })),
      },
    ],
  });
}

/** A contender that gives microseconds an event, for batches of `batch` events on `played` of the mappings. */
function mappingRun(create: Create, count: number, played: number, batch: number): () => number[] {
  let sum = 0;
  const machine = create(mappingProject(count), (output) => {
    if (output.type === 'midi')
      sum += (output.bytes[0] ?? 0) + (output.bytes[1] ?? 0) + (output.bytes[2] ?? 0);
  });
  machine.open(0);
  let expected = 0;
  const events = Array.from({ length: batch }, (_, number): RigEvent => {
    const { port, channel, controller } = mapping(Math.floor(((number % played) * count) / played));
    expected += 0xbf + controller + (number & 127);
    return { type: 'midi', port, bytes: Uint8Array.of(0xaf + channel, controller, number & 127) };
  });
  let time = 0;
  return () =>
    Array.from({ length: BATCHES_PER_ROUND }, () => {
      sum = 0;
      const began = performance.now();
      for (const event of events) machine.handle(event, (time += 10));
      const took = performance.now() - began;
      check(sum === expected, 'every controller comes out on channel 16');
      return (took * 1000) / batch;
    });
}

export const mappings: Case = {
  name: 'mappings',
  about: 'The runtime alone, with N mappings from (channel, CC) to channel 16, one matching each event',
  lacks: needs(),
  async run(scale) {
    const spreads = await interleaved(20 * scale, {
      '10': mappingRun(createRuntime, 10, CONTROLS_PLAYED, 10_000),
      '1,000': mappingRun(createRuntime, 1000, CONTROLS_PLAYED, 10_000),
      '10,000': mappingRun(createRuntime, 10_000, CONTROLS_PLAYED, 10_000),
      '10,000, all played in turn': mappingRun(createRuntime, 10_000, 10_000, 10_000),
      'plain interpreter, 1,000': mappingRun(createReferenceInterpreter, 1000, CONTROLS_PLAYED, 100),
    });
    return {
      figures: inUnit('µs', spreads),
      targets: [
        atLeast(
          '1,000 mappings: times faster than the plain interpreter',
          spreads['plain interpreter, 1,000'].p50 / spreads['1,000'].p50,
          50,
        ),
        atMost('10,000 mappings: times the cost of 10', spreads['10,000'].p50 / spreads['10'].p50, 1.2),
        atMost('1,000 mappings: µs an event', spreads['1,000'].p50, 0.2),
      ],
    };
  },
};

export const trace: Case = {
  name: 'trace',
  about: 'The runtime alone, playing the trace of ddj-1000.bmtp again and again',
  lacks: needs('corpus'),
  async run(scale) {
    const { project } = await readProjectFile(corpusPath('ddj-1000.bmtp'));
    const { steps } = parseScript(readFileSync(corpusPath('traces', 'ddj-1000.script'), 'utf8'));
    const contender = (create: Create) => {
      const digests: number[] = [];
      let [digest, time] = [0, 0];
      const machine = create(project, (output) => {
        if (output.type === 'midi')
          for (const byte of output.bytes) digest = (Math.imul(digest, 31) + byte) | 0;
      });
      machine.open(time);
      const play = (): number => {
        const began = performance.now();
        for (const step of steps) {
          if (step.kind === 'wait') machine.advance((time += step.ms));
          else if (step.kind === 'events') for (const event of step.events) machine.handle(event, time);
        }
        const took = performance.now() - began;
        digests.push(digest);
        return took;
      };
      return { digests, run: () => Array.from({ length: 5 }, play) };
    };
    const [indexed, plain] = [contender(createRuntime), contender(createReferenceInterpreter)];
    const spreads = await interleaved(20 * scale, { Rigwire: indexed.run, 'plain interpreter': plain.run });
    check(
      indexed.digests[0] !== 0 && indexed.digests.join() === plain.digests.join(),
      'both send the same bytes',
    );
    return {
      figures: inUnit('ms a pass', spreads),
      targets: [
        atLeast(
          'times faster than the plain interpreter',
          spreads['plain interpreter'].p50 / spreads.Rigwire.p50,
          10,
        ),
      ],
    };
  },
};
