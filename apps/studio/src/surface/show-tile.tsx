import type { ControlView, DrawnControl } from '@rigwire/api';
import { useMemo } from 'react';
import { play, release } from '../show/connection';
import { useShow } from '../show/state';
import { ControllerDrawing, type Player } from './drawing';

/** A controller's drawing on a page of the show view. */
export function SurfaceTile({ view, page, control }: { view: ControlView; page: number; control: number }) {
  const source = `${page}.${control}`;
  const shown = useShow(({ values }) => values?.surfaces?.[source]);
  const player = useMemo((): Player => {
    const move = ({ path, label }: DrawnControl, value: number) =>
      play({ type: 'play', page, control, path, value }, { label, source });
    return {
      move,
      press(part) {
        const id = part.played === 'press' ? move(part, 1) : undefined;
        return id === undefined ? undefined : () => release(id);
      },
    };
  }, [page, control, source]);
  return (
    <div className="surface-tile" role="group" aria-label={view.label}>
      {view.drawing && (
        <ControllerDrawing
          drawing={view.drawing}
          state={shown?.state ?? {}}
          uses={new Map(shown?.uses)}
          player={player}
        />
      )}
    </div>
  );
}
