import { CircleAlert, Info, TriangleAlert, type LucideIcon } from 'lucide-react';
import type { ReactNode } from 'react';

export type Tone = 'info' | 'warning' | 'error';
const TONE_ICONS: Record<Tone, LucideIcon> = {
  info: Info,
  warning: TriangleAlert,
  error: CircleAlert,
};

export function ToneIcon({ tone }: { tone: Tone }) {
  const Icon = TONE_ICONS[tone];
  return <Icon className={`tone-${tone}`} role="img" aria-hidden={false} aria-label={tone} />;
}

export function Note({ tone = 'info', children }: { tone?: Tone; children: ReactNode }) {
  return (
    <div className={`note ${tone}`}>
      <ToneIcon tone={tone} />
      <div className="grow">{children}</div>
    </div>
  );
}

interface EmptyProps {
  icon?: LucideIcon;
  title: string;
  children?: ReactNode;
  actions?: ReactNode;
}

/** Says what belongs in an empty place, and how to put it there. */
export function Empty({ icon: Icon, title, children, actions }: EmptyProps) {
  return (
    <div className="empty">
      {Icon && <Icon />}
      <strong>{title}</strong>
      {children && <p>{children}</p>}
      {actions && <div className="row">{actions}</div>}
    </div>
  );
}

/** For `pointerover`: text that its place cuts short gets a tooltip with the whole of it. */
export function showClippedText({ target }: Event): void {
  const element = (target as Element).closest<HTMLElement>('.clip, input.input:not([type=password])');
  if (!element || (element.title && !('clipped' in element.dataset))) return;
  const text = element instanceof HTMLInputElement ? element.value : element.innerText;
  element.dataset['clipped'] = '';
  if (element.scrollWidth > element.clientWidth) element.title = text;
  else element.removeAttribute('title');
}

/** "1 preset", "2,784 translators". */
export function counted(count: number, noun: string, plural = `${noun}s`): string {
  return `${count.toLocaleString('en')} ${count === 1 ? noun : plural}`;
}

/** Flashes when the rig's activity includes `signal`, such as `in:midi` or `fired:0.2`. See `flashLamps`. */
export function Lamp({ signal }: { signal: string }) {
  return (
    <span className={`lamp lamp-${signal.split(':')[0]}`}>
      <span data-lamp={signal} />
    </span>
  );
}
