import { memo } from 'react';
import { tagOf, timeOf, type LogLine } from '../state/log-lines';
import { reveal } from '../state/selection';
import { attempt } from '../ui/toast';
import { explain } from './why';

export const LogRow = memo(function LogRow({ line, timestamps }: { line: LogLine; timestamps: boolean }) {
  const { tag, tone } = tagOf(line);
  const { type, port, host, bytes, from, name } = line;
  const text = type === 'fired' && name ? name : line.text;
  return (
    <>
      {timestamps && <span className="place">{timeOf(line)}</span>}
      <span className={`log-tag ${tone}`}>{tag}</span>
      <span className="log-port clip">{port === '*' ? 'All outputs' : (port ?? host)}</span>
      <span
        className={`grow clip ${line.direction === 'note' ? tone : ''} ${line.direction === 'in' ? '' : 'caused'}`}
        title={[text, line.unsent].filter(Boolean).join('. ')}
      >
        {text} {line.unsent && <span className="muted">· {line.unsent}</span>}
      </span>
      {bytes && !line.unsent && (
        <span className="log-bytes place clip" title={bytes}>
          {bytes}
        </span>
      )}
      <span className="log-end">
        {line.direction === 'in' ? (
          <button type="button" className="link" tabIndex={-1} onClick={() => attempt(explain(line))}>
            Why?
          </button>
        ) : name === undefined ? (
          <span className="place">{from}</span>
        ) : (
          <button
            type="button"
            className="link place"
            tabIndex={-1}
            title={name}
            onClick={() => reveal(from ?? '')}
          >
            {from}
          </button>
        )}
      </span>
    </>
  );
});
