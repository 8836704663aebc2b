import type { EventEmitter } from 'node:events';
import * as dbus from '@homebridge/dbus-native';
import { iconPixels, type Badge } from '../desktop/icon';
import type { MenuItem, OpenTray } from './menu';

const WATCHER = 'org.kde.StatusNotifierWatcher';
const ITEM = { path: '/StatusNotifierItem', name: 'org.kde.StatusNotifierItem' };
const MENU = { path: '/MenuBar', name: 'com.canonical.dbusmenu' };
const ICON_SIZES = [22, 64];
/** A watcher may take its name a moment before it answers. */
const REGISTER = { tries: 10, everyMs: 500 };

/** What is used of the library, whose own types cover only calling others. */
interface Bus {
  name?: string;
  connection: EventEmitter & { end(): void };
  signals: EventEmitter;
  mangle(path: string, name: string, member: string): string;
  invoke(message: object, done: (error: unknown) => void): void;
  addMatch(rule: string, done: () => void): void;
  exportInterface(object: object, path: string, description: object): void;
  sendSignal(path: string, name: string, member: string, signature?: string, values?: unknown[]): void;
  sendError(message: object, name: string, text: string): void;
}

const ITEM_INTERFACE = {
  name: ITEM.name,
  methods: { Activate: ['ii', ''], SecondaryActivate: ['ii', ''], Scroll: ['is', ''] },
  signals: { NewIcon: [], NewToolTip: [] },
  properties: {
    ...{ Category: 's', Id: 's', Title: 's', Status: 's', IconName: 's', IconPixmap: 'a(iiay)' },
    ...{ ToolTip: '(sa(iiay)ss)', ItemIsMenu: 'b', Menu: 'o' },
  },
};

const MENU_INTERFACE = {
  name: MENU.name,
  methods: {
    GetLayout: ['iias', 'u(ia{sv}av)'],
    GetGroupProperties: ['aias', 'a(ia{sv})'],
    Event: ['isvu', ''],
    EventGroup: ['a(isvu)', 'ai'],
    AboutToShow: ['i', 'b'],
    AboutToShowGroup: ['ai', 'aiai'],
  },
  signals: { LayoutUpdated: ['ui'] },
  properties: { Version: 'u', Status: 's', TextDirection: 's', IconThemePath: 'as' },
};

function connect(): Bus {
  // The library needs a native package for an abstract socket, which Node can reach by itself.
  const abstract = /^unix:abstract=([^,;]+)/.exec(process.env['DBUS_SESSION_BUS_ADDRESS'] ?? '')?.[1];
  const { sessionBus } = dbus as unknown as { sessionBus: (options: object) => Bus };
  const bus = sessionBus(abstract ? { socket: `\0${abstract}` } : {});
  // It also throws when asked for a property that was not declared, as hosts do.
  const [route] = bus.connection.listeners('message') as ((message: object) => void)[];
  bus.connection.removeAllListeners('message').on('message', (message: object) => {
    try {
      route?.(message);
    } catch {
      bus.sendError(message, 'org.freedesktop.DBus.Error.InvalidArgs', 'There is no such property.');
    }
  });
  return bus;
}

/** Each pixel is alpha, red, green and blue. */
function pixmaps(badge: Badge | undefined): unknown[] {
  return ICON_SIZES.map((size) => {
    const pixels = iconPixels(size, badge);
    for (let at = 0; at < pixels.length; at += 4) {
      const pixel = pixels.readUInt32BE(at);
      pixels.writeInt32BE((pixel << 24) | (pixel >>> 8), at);
    }
    return [size, size, pixels];
  });
}

function propertiesOf({ label, choice, items }: MenuItem): unknown[] {
  return Object.entries({
    // One underscore would mark a shortcut's letter.
    ...(label === undefined
      ? !items && { type: ['s', 'separator'] }
      : { label: ['s', label.replaceAll('_', '__')] }),
    ...(items && { 'children-display': ['s', 'submenu'] }),
    enabled: ['b', Boolean(choice ?? items)],
  });
}

/** A StatusNotifierItem with a dbusmenu. */
export const openLinuxTray: OpenTray = (choose) => {
  const bus = connect();
  const ids = new Map<MenuItem, number>();
  /** A choice keeps its id, and no other item gets it, so a click on an outdated menu does just what it says. */
  const choiceIds = new Map<string, number>();
  let [revision, lastId] = [0, 0];
  const idFor = ({ choice }: MenuItem): number => {
    const id = (choice && choiceIds.get(JSON.stringify(choice))) ?? ++lastId;
    if (choice) choiceIds.set(JSON.stringify(choice), id);
    return id;
  };
  const byId = (id: number) => [...ids].find((entry) => entry[1] === id)?.[0];
  const layoutOf = (item: MenuItem, depth: number): unknown[] => [
    ids.get(item),
    propertiesOf(item),
    depth === 0 ? [] : (item.items ?? []).map((child) => ['(ia{sv}av)', layoutOf(child, depth - 1)]),
  ];
  const onEvent = (id: number, event: string): void => {
    const choice = byId(id)?.choice;
    if (event === 'clicked' && choice) choose(choice);
  };

  const item = {
    ...{ Category: 'ApplicationStatus', Id: 'rigwire', Title: 'Rigwire', Status: 'Active', IconName: '' },
    ...{
      IconPixmap: pixmaps(undefined),
      ToolTip: ['', [], 'Rigwire', ''],
      ItemIsMenu: true,
      Menu: MENU.path,
    },
    Activate: () => choose({ do: 'studio' }),
    SecondaryActivate: () => undefined,
    Scroll: () => undefined,
  };
  const menu = {
    ...{ Version: 3, Status: 'normal', TextDirection: 'ltr', IconThemePath: [] },
    GetLayout(id: number, depth: number) {
      const parent = byId(id);
      return parent ? [revision, layoutOf(parent, depth)] : new Error('There is no such item.');
    },
    GetGroupProperties: (wanted: number[]) =>
      [...ids]
        .filter(([, id]) => wanted.length === 0 || wanted.includes(id))
        .map(([entry, id]) => [id, propertiesOf(entry)]),
    Event: onEvent,
    EventGroup(events: [number, string][]) {
      for (const [id, event] of events) onEvent(id, event);
      return [];
    },
    AboutToShow: () => false,
    AboutToShowGroup: () => [[], []],
  };
  bus.exportInterface(item, ITEM.path, ITEM_INTERFACE);
  bus.exportInterface(menu, MENU.path, MENU_INTERFACE);

  // With no tray this fails, and is done again when a panel starts.
  const register = (triesLeft = REGISTER.tries): void => {
    const call = { destination: WATCHER, path: '/StatusNotifierWatcher', interface: WATCHER };
    const member = 'RegisterStatusNotifierItem';
    bus.invoke({ ...call, member, signature: 's', body: [bus.name] }, (error) => {
      if (error && triesLeft > 1) setTimeout(register, REGISTER.everyMs, triesLeft - 1);
    });
  };
  bus.signals.on(bus.mangle('/org/freedesktop/DBus', 'org.freedesktop.DBus', 'NameOwnerChanged'), () =>
    register(),
  );

  return {
    show({ badge, tip, items }) {
      const number = (entry: MenuItem, id: number): void => {
        ids.set(entry, id);
        for (const child of entry.items ?? []) number(child, idFor(child));
      };
      ids.clear();
      number({ items }, 0);
      item.IconPixmap = pixmaps(badge);
      item.ToolTip = ['', [], tip, ''];
      if (++revision === 1)
        return bus.addMatch(`member='NameOwnerChanged',arg0='${WATCHER}'`, () => register());
      for (const signal of ['NewIcon', 'NewToolTip']) bus.sendSignal(ITEM.path, ITEM.name, signal);
      bus.sendSignal(MENU.path, MENU.name, 'LayoutUpdated', 'ui', [revision, 0]);
    },
    close: () => bus.connection.end(),
  };
};
