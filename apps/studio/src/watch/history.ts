import { useRig } from '../state/rig';

const PLOT_MS = 30_000;
const SAMPLE_MS = 200;
const MAX_PLOTTED_VARIABLES = 2048;

interface Sample {
  at: number;
  value: number;
}

const histories = new Map<string, Sample[]>();

function record(name: string, value: number, at: number): void {
  if (!histories.has(name) && histories.size >= MAX_PLOTTED_VARIABLES) return;
  const samples = histories.get(name) ?? [];
  const last = samples.at(-1);
  if (last && at - last.at < SAMPLE_MS) last.value = value;
  else samples.push({ at, value });
  // One sample from before the plot's left edge gives the line its starting height.
  while ((samples[1]?.at ?? at) < at - PLOT_MS) samples.shift();
  histories.set(name, samples);
}

export function followVariables(): void {
  const unknown = useRig.getState().variables;
  useRig.subscribe(({ variables }, { variables: before }) => {
    if (variables === before) return;
    // The first values to arrive are no change: they were there before the page was.
    const at = performance.now() - (before === unknown ? PLOT_MS : 0);
    for (const [name, value] of variables)
      if (typeof value === 'number' && before.get(name) !== value) record(name, value, at);
    for (const name of before.keys()) if (!variables.has(name)) record(name, 0, at);
  });
}

/** An SVG path of a variable's recent values, in a box of this size. */
export function plotOf(name: string, now: number, width: number, height: number): string {
  const samples = histories.get(name) ?? [];
  const values = samples.map(({ value }) => value);
  const low = Math.min(0, ...values);
  const span = Math.max(1, Math.max(0, ...values) - low);
  const y = (value: number) => (height * (1 - (value - low) / span)).toFixed(1);
  const x = (at: number) => Math.max(0, Math.min(width, width * (1 - (now - at) / PLOT_MS))).toFixed(1);
  const start = samples.findLastIndex(({ at }) => at < now - PLOT_MS);
  const steps = samples.slice(start + 1).map(({ at, value }) => `H${x(at)}V${y(value)}`);
  return `M0 ${y(samples[start]?.value ?? 0)}${steps.join('')}H${width}`;
}
