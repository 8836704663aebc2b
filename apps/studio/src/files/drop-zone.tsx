import { FileDown } from 'lucide-react';
import { useEffect, useState } from 'react';
import { Empty } from '../ui/notice';
import { attempt } from '../ui/toast';
import { importFiles } from './import';

/** Takes files dropped anywhere on the window. */
export function DropZone() {
  const [depth, setDepth] = useState(0);
  useEffect(() => {
    const listening = new AbortController();
    const on = (type: 'dragenter' | 'dragleave' | 'dragover' | 'drop', work?: (files: FileList) => void) => {
      const listener = (event: DragEvent) => {
        if (!event.dataTransfer?.types.includes('Files')) return;
        event.preventDefault();
        event.stopPropagation();
        work?.(event.dataTransfer.files);
      };
      addEventListener(type, listener, { signal: listening.signal, capture: true });
    };
    on('dragenter', () => setDepth((now) => now + 1));
    on('dragleave', () => setDepth((now) => Math.max(0, now - 1)));
    on('dragover');
    on('drop', (files) => {
      setDepth(0);
      attempt(importFiles([...files]));
    });
    return () => listening.abort();
  }, []);

  if (!depth) return null;
  return (
    <div className="drop-zone">
      <Empty icon={FileDown} title="Drop to import">
        A Rigwire project, an MT Pro project (.bmtp) or settings file (.bmts), or a Companion module (.tgz).
      </Empty>
    </div>
  );
}
