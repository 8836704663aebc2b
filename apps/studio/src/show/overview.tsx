import { SHOW_STANDBY_PATH, type HealthItem, type ShowLayout } from '@rigwire/api';
import { CircleAlert, CircleCheck, TriangleAlert } from 'lucide-react';
import { play } from './connection';
import { switchTheme } from './screen';
import { useShow } from './state';

const MAX_NAMES_IN_HEADLINE = 3;
export const LEVEL_ICONS = { good: CircleCheck, warning: TriangleAlert, bad: CircleAlert };
const KINDS: Record<HealthItem['kind'], string> = { device: 'Device', host: 'Host', standby: 'Standby' };

const nameOf = ({ presets }: ShowLayout, preset: number): string =>
  presets[preset]?.name || `Preset ${preset}`;

/** Presets act on a tap rather than a touch, so that the list can be scrolled. */
function Presets({ layout }: { layout: ShowLayout }) {
  const active = useShow(({ values }) => values?.activePresets) ?? [];
  const failed = useShow(({ notice }) => notice?.source);
  const switched = active.filter((preset) => !layout.presets[preset]?.alwaysActive);
  const names = (switched.length > 0 ? switched : active).map((preset) => nameOf(layout, preset));
  const more = names.length - MAX_NAMES_IN_HEADLINE;
  return (
    <section aria-label="Presets">
      <h2>Active now</h2>
      <p className="headline" data-long={names.length > 1 || undefined}>
        {names.slice(0, MAX_NAMES_IN_HEADLINE).join(', ') || 'No preset'}
        {more > 0 && <span className="muted"> and {more} more</span>}
      </p>
      <ul className="presets">
        {layout.presets.map(({ alwaysActive, inSetList }, preset) => {
          const on = active.includes(preset);
          const subject = { label: nameOf(layout, preset), source: `preset ${preset}` };
          return (
            <li key={preset} data-on={on || undefined} data-failed={failed === subject.source || undefined}>
              <button
                role="switch"
                aria-checked={on}
                aria-disabled={(alwaysActive || inSetList === true) && on}
                onClick={() => play({ type: 'preset', preset, active: !on }, subject)}
              >
                <span className="lamp" />
                <span className="clip">{subject.label}</span>
              </button>
              {alwaysActive && <span className="only always">Always</span>}
              {!alwaysActive && !inSetList && layout.presets.length > 1 && (
                <button
                  className="only"
                  aria-label={`Only ${subject.label}`}
                  onClick={() => play({ type: 'preset', preset, active: true, only: true }, subject)}
                >
                  Only
                </button>
              )}
            </li>
          );
        })}
      </ul>
    </section>
  );
}

function Health() {
  const health = useShow(({ status }) => status?.health) ?? [];
  const unreached = useShow((show) => show.unreachedStandbys);
  const awake = useShow((show) => show.awake);
  return (
    <section aria-label="Health">
      <h2>Health</h2>
      <ul className="health">
        {health.map(({ kind, name, level, state }) => {
          const Icon = LEVEL_ICONS[level];
          return (
            <li key={`${kind} ${name}`} data-level={level}>
              <Icon />
              <span className="grow clip">
                {name} <span className="muted">{KINDS[kind]}</span>
              </span>
              <span className="verdict">{state}</span>
            </li>
          );
        })}
      </ul>
      {unreached.map((origin) => (
        <p key={origin} className="screen">
          <span className="grow">
            This screen could not follow the standby at {new URL(origin).host}. Open it once, and accept the
            warning.
          </span>
          <a className="plain primary" href={origin + SHOW_STANDBY_PATH} target="_blank" rel="noreferrer">
            Open the standby
          </a>
        </p>
      ))}
      <p className="screen">
        <span className="grow muted">
          {awake ? 'This screen stays awake.' : 'This screen may sleep. Turn off its auto-lock.'}
        </span>
        <button className="plain" onClick={switchTheme}>
          Dark or light
        </button>
      </p>
    </section>
  );
}

export function Overview({ layout }: { layout: ShowLayout }) {
  return (
    <div className="overview">
      {layout.access !== 'pages-only' && <Presets layout={layout} />}
      <Health />
    </div>
  );
}
