import type { ModuleButton } from '@rigwire/api';
import type { CSSProperties } from 'react';
import { matching, useModuleProfile } from './profile';
import './modules.css';

/** The type of a dragged button's data, which is JSON of `{ port, button }`. */
export const MODULE_BUTTON = 'application/x-rigwire-module-button';
const MAX_BUTTONS_SHOWN = 120;

interface ButtonsProps {
  port: string;
  search: string;
  onPick: (button: ModuleButton) => void;
}

/** A module's ready-made buttons, to click or to drag onto a pad. */
export function ModuleButtons({ port, search, onPick }: ButtonsProps) {
  const buttons = useModuleProfile(port)?.buttons ?? [];
  const found = matching(buttons, search, ({ category, label }) => `${port} ${category} ${label}`);
  const shown = found.slice(0, MAX_BUTTONS_SHOWN);
  return (
    <>
      {[...new Set(shown.map(({ category }) => category))].map((name) => (
        <div key={name} className="module-buttons" role="group" aria-label={`${port}: ${name}`}>
          <p className="hint">{name}</p>
          {shown
            .filter(({ category }) => category === name)
            .map((button, at) => (
              <button
                key={at}
                type="button"
                draggable
                title={button.label}
                style={{ '--lit': button.color } as CSSProperties}
                onDragStart={({ dataTransfer }) =>
                  dataTransfer.setData(MODULE_BUTTON, JSON.stringify({ port, button }))
                }
                onClick={() => onPick(button)}
              >
                {button.label}
              </button>
            ))}
        </div>
      ))}
      {found.length > shown.length && <p className="hint">Search to see {port}'s other buttons.</p>}
    </>
  );
}
