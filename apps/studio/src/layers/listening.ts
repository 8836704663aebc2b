import type { Captured } from '@rigwire/api';
import { useEffect, useEffectEvent } from 'react';
import { changeCapture, stopCapture, useCapture } from '../learn/capture';
import { Finds, type Find } from '../learn/finds';
import { onMessage } from '../link/socket';

export type MidiFind = Extract<Find, { kind: 'midi' }>;

function findOf(event: Captured): MidiFind | undefined {
  const finds = new Finds({ raw: false, timing: false });
  finds.take(event);
  return finds.list().find((find) => find.kind === 'midi');
}

/** While `on`, passes on every MIDI message that is played, and not only each control's last. A job's listening carries on. */
export function useEachMessage(on: boolean, onHeard: (find: MidiFind) => void): void {
  const heard = useEffectEvent(onHeard);
  useEffect(() => {
    if (!on) return;
    const isOwn = useCapture.getState().target !== 'job';
    if (isOwn) changeCapture({ target: 'job', kind: 'midi', raw: false, timing: false });
    const stop = onMessage((message) => {
      for (const event of message.type === 'activity' ? message.captured : []) {
        const find = findOf(event);
        if (find) heard(find);
      }
    });
    return () => {
      stop();
      if (isOwn && useCapture.getState().target === 'job') stopCapture();
    };
  }, [on]);
}
