import { MonitorPlay, OctagonX, Play, Redo2, Square, Undo2 } from 'lucide-react';
import { Tabs } from 'radix-ui';
import { useEffect } from 'react';
import { StandbyState } from '../rig/engines';
import { Attention } from '../rig/rig-view';
import { useDocument } from '../state/document';
import { useRig } from '../state/rig';
import { CommandButton } from './command-button';
import { MainMenus } from './menus';

function ProjectTools() {
  const name = useDocument(({ state }) => state?.name);
  const path = useDocument(({ state }) => state?.path);
  const unsaved = useDocument(({ state, waiting }) => Boolean(state?.unsaved) || waiting > 0);
  const canUndo = useDocument(({ state }) => state?.undo !== undefined);
  const canRedo = useDocument(({ state }) => state?.redo !== undefined);
  const stopped = useRig(({ processing }) => processing === 'off');
  useEffect(() => {
    document.title = `${unsaved ? '• ' : ''}${name} – Rigwire`;
  }, [name, unsaved]);

  return (
    <div className="row project-tools">
      <h1 className="clip" title={path}>
        {name}
      </h1>
      <span className={`badge ${unsaved ? 'warning' : ''}`}>
        {unsaved ? 'Unsaved' : path ? 'Saved' : 'New'}
      </span>
      <CommandButton command="undo" icon={Undo2} disabled={!canUndo} />
      <CommandButton command="redo" icon={Redo2} disabled={!canRedo} />
      <CommandButton command="save" text="Save" />
      {stopped ? (
        <CommandButton command="resume" className="processing" look="primary" icon={Play} text="Resume" />
      ) : (
        <CommandButton command="stop" className="processing" icon={Square} text="Stop" />
      )}
      <CommandButton command="panic" className="panic" look="danger" icon={OctagonX} text="Panic" />
    </div>
  );
}

export function TopBar() {
  return (
    <header className="top-bar">
      <div className="row">
        <img src="icon.svg" alt="Rigwire" width={22} height={22} />
        <MainMenus />
        <CommandButton
          command="showView"
          className="show-button"
          look="quiet"
          icon={MonitorPlay}
          text="Show"
        />
        <StandbyState />
      </div>
      <Tabs.List className="segments views" aria-label="Views">
        <Tabs.Trigger value="edit">Edit</Tabs.Trigger>
        <Tabs.Trigger value="controls">Controls</Tabs.Trigger>
        <Tabs.Trigger value="rig">
          Rig <Attention />
        </Tabs.Trigger>
        <Tabs.Trigger value="watch">Watch</Tabs.Trigger>
      </Tabs.List>
      <ProjectTools />
    </header>
  );
}
