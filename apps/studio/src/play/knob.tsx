import { useRef } from 'react';
import { turnKnob, usePlayer } from './player';

const NUDGES: Record<string, number> = {
  ArrowUp: 1,
  ArrowRight: 1,
  ArrowDown: -1,
  ArrowLeft: -1,
  PageUp: 16,
  PageDown: -16,
  End: 127,
  Home: -127,
};
const CENTRE = 64;
const SWEEP_DEGREES = 270;
const ARC = 'M8.7 31.3A16 16 0 1 1 31.3 31.3';

export function Knob({ controller }: { controller: number }) {
  const value = usePlayer(({ knobs }) => knobs[controller] ?? CENTRE);
  // Up and right both turn it up.
  const start = useRef(0);
  return (
    <div
      className="knob"
      role="slider"
      tabIndex={0}
      aria-label={`CC ${controller}`}
      aria-valuemin={0}
      aria-valuemax={127}
      aria-valuenow={value}
      onPointerDown={({ currentTarget, pointerId, clientX, clientY }) => {
        currentTarget.setPointerCapture(pointerId);
        start.current = value - clientX + clientY;
        turnKnob(controller, value);
      }}
      onPointerMove={({ currentTarget, pointerId, clientX, clientY }) => {
        if (currentTarget.hasPointerCapture(pointerId))
          turnKnob(controller, start.current + clientX - clientY);
      }}
      onKeyDown={(event) => {
        const step = NUDGES[event.key];
        if (!step) return;
        event.preventDefault();
        turnKnob(controller, value + step);
      }}
    >
      <svg viewBox="0 0 40 36" aria-hidden>
        <path className="track" d={ARC} />
        <path d={ARC} pathLength={127} strokeDasharray={`${value} 200`} />
        <path
          className="pointer"
          d="M20 19V9"
          transform={`rotate(${(value / 127 - 0.5) * SWEEP_DEGREES} 20 20)`}
        />
      </svg>
      <span>CC {controller}</span>
    </div>
  );
}
