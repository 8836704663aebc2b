import { ALL_PORTS, type ActionOf } from '@rigwire/kinds';
import type { Route } from '@rigwire/project';

/** The project's routes, as route actions have left them. */
export class Router {
  version = 0;
  private routes: readonly Route[] = [];

  get all(): readonly Route[] {
    return this.routes;
  }

  set(routes: readonly Route[]): void {
    this.routes = routes;
    this.version++;
  }

  /** Takes an edit to the project's routes. Those that the edit left alone keep their live state. */
  edit(before: readonly Route[], after: readonly Route[]): void {
    if (before === after || JSON.stringify(before) === JSON.stringify(after)) return;
    const [was, is, live] = [byId(before), byId(after), byId(this.routes)];
    const isOn = (copies: Route[] | undefined) => copies?.some((route) => route.enabled);
    const edited = [...is].flatMap(([id, copies]) =>
      isOn(was.get(id)) === isOn(copies) ? (live.get(id) ?? []) : copies,
    );
    const created = this.routes.filter((route) => !was.has(idOf(route)) && !is.has(idOf(route)));
    const routes = [...edited, ...created];
    if (JSON.stringify(routes) !== JSON.stringify(this.routes)) this.set(routes);
  }

  /** False when there is no such route to enable or disable. */
  change({ do: change, from, to }: ActionOf<'route'>): boolean {
    const isIt = (route: Route) => route.from === from && route.to === to;
    const found = this.routes.filter(isIt);
    const enabled = change !== 'disable';
    if (found.length === 0) {
      if (change === 'create') this.set([...this.routes, { from, to, enabled }]);
      return change === 'create' || change === 'remove';
    }
    if (change === 'remove') this.set(this.routes.filter((route) => !isIt(route)));
    else if (found.some((route) => route.enabled !== enabled)) {
      this.set(this.routes.map((route) => (isIt(route) ? { from, to, enabled } : route)));
    }
    return true;
  }

  /** Each output once, however many of an input's names lead to it. */
  outputsFor(names: readonly string[]): string[] {
    const used = this.routes.filter(
      ({ from, enabled }) => enabled && (from === ALL_PORTS || names.includes(from)),
    );
    return [...new Set(used.map((route) => route.to))];
  }
}

function idOf({ from, to }: Route): string {
  return JSON.stringify([from, to]);
}

/** A project can list one route more than once. It is then on if any copy is. */
function byId(routes: readonly Route[]): Map<string, Route[]> {
  const groups = new Map<string, Route[]>();
  for (const route of routes) groups.set(idOf(route), [...(groups.get(idOf(route)) ?? []), route]);
  return groups;
}
