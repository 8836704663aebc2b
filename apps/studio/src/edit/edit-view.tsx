import { Dock } from '../app/dock';
import { JobPane } from '../jobs/job-pane';
import { useJob } from '../jobs/jobs';
import { usePlacementUpdates } from '../state/placements';
import { usePreferences } from '../state/preferences';
import { Splitter } from '../ui/splitter';
import { InEditor } from '../ui/typing';
import { PresetList } from './preset-list';
import { Properties } from './properties';
import { TranslatorList } from './translator-list';

export function EditView() {
  const { showPresets, showProperties, presetsWidth, propertiesWidth } = usePreferences();
  const job = useJob(({ open }) => open);
  usePlacementUpdates();
  return (
    <>
      <div className="pane grow">
        <div className="columns">
          {showPresets && (
            <>
              <section className="pane side presets" aria-label="Presets" style={{ width: presetsWidth }}>
                <PresetList />
              </section>
              <Splitter label="Resize the presets" size="presetsWidth" min={160} max={480} pane="left" />
            </>
          )}
          <TranslatorList />
        </div>
        <Dock tabs={['play', 'log', 'problems']} />
      </div>
      {showProperties && (
        <>
          <Splitter label="Resize the properties" size="propertiesWidth" min={340} max={900} pane="right" />
          <section
            className="pane side properties"
            aria-label="Properties"
            style={{ width: propertiesWidth }}
          >
            <InEditor value>{job ? <JobPane job={job} /> : <Properties />}</InEditor>
          </section>
        </>
      )}
    </>
  );
}
