import { capitalised, conditionWords, joinWords, linkWords, portNames, resolveLinks } from '@rigwire/kinds';
import { actionsOf, type Preset, type Project, type Translator } from '../schema/project';
import {
  actionDetails,
  describeAction,
  describeActions,
  describeTrigger,
  triggerDetails,
  withDetails,
} from './describe';

const LABEL_WIDTH = 11;
const WHILE_RUNNING = {
  overlap: 'runs beside an earlier run',
  restart: 'restarts an earlier run',
  ignore: 'is ignored during an earlier run',
};

function delayPhrase({ delay }: Translator): string | undefined {
  return delay && `after ${delay.amount} ${delay.unit}`;
}

/** "CC 7 on channel 1 from Pads → Ctrl+S" */
export function describeTranslator(translator: Translator): string {
  return `${joinWords(describeTrigger(translator.incoming), translator.when && conditionWords(translator.when))} → ${joinWords(describeActions(translator), delayPhrase(translator))}`;
}

function labelled(indent: string, label: string, text: string | undefined): string[] {
  if (!text) return [];
  const head = `${label}: `.padEnd(LABEL_WIDTH);
  return text
    .split('\n')
    .map((line, index) => (indent + (index ? ' '.repeat(head.length) : head) + line).trimEnd());
}

function notes(...words: (string | false)[]): string | undefined {
  const present = words.filter(Boolean);
  return present.length > 0 ? `(${present.join(', ')})` : undefined;
}

function translatorLines(translator: Translator, place: string): string[] {
  const { name, active, stop, swallow, incoming, rules, whileRunning, unknownOptions } = translator;
  const hearsMidi = ['midi', 'raw-midi', 'msc', 'mmc'].includes(incoming.kind);
  return [
    '',
    `  ${joinWords(place, name, notes(!active && 'off', stop && 'stops processing', hearsMidi && swallow && 'swallows'))}`,
    ...labelled('    ', 'Active', translator.when && conditionWords(translator.when)),
    ...labelled('    ', 'When', withDetails(describeTrigger(incoming), incoming, triggerDetails(incoming))),
    ...labelled('    ', 'Rules', rules.join('\n')),
    ...labelled('    ', 'Not read', unknownOptions?.record),
    ...actionsOf(translator).flatMap((action, index) => {
      const words = joinWords(describeAction(action), index === 0 && delayPhrase(translator));
      return labelled('    ', 'Then', withDetails(words, action, actionDetails(action)));
    }),
    ...labelled('    ', 'Again', whileRunning && WHILE_RUNNING[whileRunning]),
  ];
}

function portLines(indent: string, { inputs = [], outputs = [] }: Preset | Project): string[] {
  return [
    ...labelled(indent, 'Inputs', portNames(inputs)),
    ...labelled(indent, 'Outputs', portNames(outputs)),
  ];
}

/** One preset, by its number from 0, as a document to read or print. */
export function presetAsText(project: Project, index: number): string {
  const preset = project.presets[index];
  if (!preset) throw new RangeError(`There is no preset ${index}.`);
  const lines = [
    joinWords(
      `Preset ${index}:`,
      preset.name,
      notes(!preset.active && 'off', preset.alwaysActive && 'always active'),
    ),
    ...labelled('  ', 'Active', preset.when && conditionWords(preset.when)),
    ...labelled('  ', 'Group', preset.group),
    ...labelled('  ', 'Comments', preset.comments),
    ...portLines('  ', preset),
    ...resolveLinks(project).flatMap((one) =>
      one.preset === index ? labelled('  ', 'Link', linkWords(one)) : [],
    ),
    ...preset.translators.flatMap((translator, place) => translatorLines(translator, `${index}.${place}`)),
  ];
  return `${lines.join('\n')}\n`;
}

/** The whole project as a document to read or print. It cannot be read back. */
export function projectAsText(project: Project): string {
  const { name, properties = {}, ...info } = project.info;
  const routes = project.routes.map(({ from, to, enabled }) =>
    joinWords(from, '→', to, notes(!enabled && 'off')),
  );
  const serialPorts = project.serialPorts.map(
    (port) =>
      `${port.name}: ${port.baudRate} baud, ${port.dataBits}${port.parity.charAt(0).toUpperCase()}${port.stopBits}`,
  );
  const variables = project.variables.map(({ name, size, persistent = false, comment }) =>
    joinWords(size ? `${name}[${size}]` : name, notes(persistent && 'persistent'), comment),
  );
  const { echoGuards = [], ...simple } = project.options;
  const options = [
    ...Object.entries(simple).map(([option, value]) => `${option}: ${value}`),
    ...echoGuards.map(({ output, input, ms }) => `echo guard: ${output} → ${input}, ${ms} ms`),
  ];
  const show = (project.show?.pages ?? []).map(
    (page) => `${page.name}: ${page.controls.map(({ label }) => label).join(', ')}`,
  );
  const head = [
    name ? `Project: ${name}` : 'Project',
    ...Object.entries({ ...info, ...properties }).flatMap(([label, text]) =>
      labelled('  ', capitalised(label), text),
    ),
    ...portLines('  ', project),
    ...Object.entries({ routes, serial: serialPorts, variables, options, show }).flatMap(([label, lines]) =>
      labelled('  ', capitalised(label), lines.join('\n')),
    ),
    ...labelled('  ', 'Script', project.appleScript),
  ];
  return [`${head.join('\n')}\n`, ...project.presets.map((_, index) => presetAsText(project, index))].join(
    '\n',
  );
}
