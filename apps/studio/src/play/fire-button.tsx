import { printEvent } from '@rigwire/kinds';
import type { Translator } from '@rigwire/project';
import { Zap } from 'lucide-react';
import { send } from '../link/socket';
import { currentProject } from '../state/document';
import { useRig } from '../state/rig';
import { Button, Tip } from '../ui/button';
import { toast } from '../ui/toast';
import { useHold } from './use-hold';

function whyNotFired({ id, active }: Translator): string | undefined {
  const { processing, activePresets } = useRig.getState();
  const isOn = activePresets.some((preset) =>
    currentProject().presets[preset]?.translators.some((other) => other.id === id),
  );
  if (!active) return 'This translator is switched off.';
  if (!isOn) return "This translator's preset is off.";
  return processing === 'off' ? 'Processing is stopped.' : undefined;
}

/** Presses a translator's control for as long as it is held. */
export function FireButton({ translator }: { translator: Translator }) {
  const { handlers } = useHold(() => {
    const { id = '' } = translator;
    const play = (down: boolean) =>
      send({ type: 'send', line: printEvent({ type: 'fire', translator: id, down }) });
    const reason = whyNotFired(translator);
    if (reason) toast(reason, 'warning');
    play(true);
    return () => play(false);
  });
  return (
    <Tip text="Fires this translator as its own control would, until you let go.">
      <Button look="quiet" icon={Zap} {...handlers}>
        Fire
      </Button>
    </Tip>
  );
}
