import type { Direction } from '@rigwire/kinds';
import type { Route } from '@rigwire/project';
import { Grid3x3, X } from 'lucide-react';
import { changeProject } from '../edit/operations';
import { usePortNames } from '../forms/ports-field';
import { useDocument } from '../state/document';
import { IconButton } from '../ui/button';
import { Check } from '../ui/field';
import { Empty, Lamp } from '../ui/notice';
import { Group, Page } from './page';
import { AddPortButton } from './ports-page';

const store = (label: string, routes: Route[]) => changeProject(label, { routes });

function useNames(direction: Direction, routed: string[]): string[] {
  return [...new Set([...usePortNames('midi', direction), ...routed])].sort((a, b) => a.localeCompare(b));
}

function Crosspoint({ routes, from, to }: { routes: Route[]; from: string; to: string }) {
  const route = routes.find((some) => some.from === from && some.to === to);
  const toggle = () =>
    route
      ? store(
          'Remove route',
          routes.filter((other) => other !== route),
        )
      : store('Add route', [...routes, { from, to, enabled: true }]);
  return (
    <button
      type="button"
      className={`crosspoint ${route?.enabled === false ? 'disabled' : ''}`}
      aria-label={`Route ${from} to ${to}`}
      aria-pressed={Boolean(route)}
      onClick={toggle}
    />
  );
}

/** The share of the matrix's width that the outputs divide evenly, as far as their names allow. */
const OUTPUTS_PERCENT = 75;

function Matrix({ routes, inputs, outputs }: { routes: Route[]; inputs: string[]; outputs: string[] }) {
  const heading = (name: string, side: 'in' | 'out') => (
    <>
      <Lamp signal={`${side}:port:${name}`} />
      <span className="clip" title={name}>
        {name}
      </span>
    </>
  );
  return (
    <table className="matrix">
      <thead>
        <tr>
          <th className="caption">Inputs ↓ Outputs →</th>
          {outputs.map((to) => (
            <th key={to} scope="col" style={{ width: `${OUTPUTS_PERCENT / outputs.length}%` }}>
              <div className="row">{heading(to, 'out')}</div>
            </th>
          ))}
        </tr>
      </thead>
      <tbody>
        {inputs.map((from) => (
          <tr key={from}>
            <th scope="row">
              <div className="row">{heading(from, 'in')}</div>
            </th>
            {outputs.map((to) => (
              <td key={to}>
                <Crosspoint routes={routes} from={from} to={to} />
              </td>
            ))}
          </tr>
        ))}
      </tbody>
    </table>
  );
}

export function RouterPage() {
  const routes = useDocument(({ project }) => project.routes);
  const inputs = useNames(
    'input',
    routes.map(({ from }) => from),
  );
  const outputs = useNames(
    'output',
    routes.map(({ to }) => to),
  );
  return (
    <Page
      title="Router"
      about="A route passes MIDI straight through, apart from what a translator swallows."
      tools={<AddPortButton />}
    >
      <div className="card matrix-frame">
        {inputs.length && outputs.length ? (
          <Matrix routes={routes} inputs={inputs} outputs={outputs} />
        ) : (
          <Empty icon={Grid3x3} title="Nothing to connect yet">
            The router needs a MIDI input and a MIDI output. Plug in a device, or add a port.
          </Empty>
        )}
      </div>
      {routes.length > 0 && (
        <Group title="Routes">
          {routes.map((route, at) => (
            <div key={at} className="setting slim" role="group" aria-label={`${route.from} to ${route.to}`}>
              <span className={`grow clip ${route.enabled ? '' : 'muted'}`}>
                {route.from} → {route.to}
              </span>
              <Check
                label="Enabled"
                checked={route.enabled}
                onChange={(enabled) => store('Change route', routes.with(at, { ...route, enabled }))}
              />
              <IconButton
                label="Remove route"
                icon={X}
                onClick={() => store('Remove route', routes.toSpliced(at, 1))}
              />
            </div>
          ))}
        </Group>
      )}
    </Page>
  );
}
