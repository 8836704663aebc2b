// What each sort of control looks like. Its place, light and position come from the styles in drawing.css.
import type { DrawnControl } from '@rigwire/api';
import { colourHex } from '@rigwire/profiles';
import { Circle, FastForward, Play, Rewind, Square, type LucideIcon } from 'lucide-react';

const SWEEP_DEGREES = 270;
const ARC = 'M7.3 32.7A18 18 0 1 1 32.7 32.7';
/** A screen's pure blue and red are too dark to read a caption on, so each light has this much white in it. */
const WHITE_IN_LIGHT = 0.3;
const DIM_BELOW = 128;
/** Fonts differ in these signs, and some make emoji of them. */
const SIGNS = new Map<string, LucideIcon>([
  ['◀◀', Rewind],
  ['▶▶', FastForward],
  ['■', Square],
  ['▶', Play],
  ['◀', Play],
  ['▲', Play],
  ['▼', Play],
  ['●', Circle],
]);

/** A light's colour at full brightness, and whether it is dimmed. Undefined while it is off. */
export function glowOf(colour: string | undefined): { hex: string; dim: boolean } | undefined {
  const channels = colourHex(colour ?? '')
    ?.match(/\w\w/g)
    ?.map((pair) => parseInt(pair, 16));
  const brightest = Math.max(0, ...(channels ?? []));
  if (!channels || !brightest) return undefined;
  const lightened = channels.map((channel) =>
    Math.round(255 * (WHITE_IN_LIGHT + (channel / brightest) * (1 - WHITE_IN_LIGHT))).toString(16),
  );
  return { hex: `#${lightened.join('')}`, dim: brightest < DIM_BELOW };
}

interface FaceProps {
  control: DrawnControl;
  value: number | undefined;
  text: string | undefined;
  tag: string | undefined;
}

const turned = (position: number) => `rotate(${(position - 0.5) * SWEEP_DEGREES} 20 20)`;

function Dial({ control: { sort, ring = 0 }, value }: Pick<FaceProps, 'control' | 'value'>) {
  const lit = Math.round((value ?? 0) * ring);
  const isWheel = sort === 'encoder' && ring < 2;
  return (
    <svg viewBox={isWheel ? '4 4 32 32' : '0 0 40 40'} aria-hidden>
      {isWheel ? null : sort === 'encoder' ? (
        Array.from({ length: ring }, (_, at) => (
          <circle
            key={at}
            className={at < lit ? 'ring-light on' : 'ring-light'}
            cx={20}
            cy={2.2}
            r={1.35}
            transform={turned(at / (ring - 1))}
          />
        ))
      ) : (
        <>
          <path className="arc" d={ARC} />
          {Boolean(value) && (
            <path className="arc on" d={ARC} pathLength={1} strokeDasharray={`${value} 2`} />
          )}
        </>
      )}
      <circle className="skirt" cx={20} cy={20} r={13} />
      <circle className="top" cx={20} cy={20} r={10.2} />
      {isWheel && <circle className="dimple" cx={20} cy={13.6} r={2.3} transform={turned(value ?? 0.65)} />}
      {sort === 'knob' && <path className="pointer" d="M20 16V9" transform={turned(value ?? 0)} />}
    </svg>
  );
}

export function Face({ control, value, text, tag }: FaceProps) {
  const { sort, caption = '' } = control;
  const under = <span className="tag">{tag ?? caption}</span>;
  switch (sort) {
    case 'fader':
      return (
        <>
          <span className="travel">
            <span className="slot" />
            <span className="cap" />
          </span>
          {under}
        </>
      );
    case 'knob':
    case 'encoder':
      return (
        <>
          <Dial control={control} value={value} />
          {under}
        </>
      );
    case 'display':
      return <span className="lcd">{text}</span>;
    case 'meter':
      return <span className="ladder" />;
    case 'light':
      return caption && under;
    case 'button':
    case 'command': {
      const Sign = tag === undefined ? SIGNS.get(caption) : undefined;
      return Sign ? (
        <Sign data-sign={caption} />
      ) : (
        <span className={tag ? 'job' : 'legend'}>{tag ?? caption}</span>
      );
    }
  }
}
