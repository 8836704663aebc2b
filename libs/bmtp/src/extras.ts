import { linksSchema } from '@rigwire/kinds';
import { projectSchema, routeSchema, type Project } from '@rigwire/project';
import { z } from 'zod';
import { asciiJson, tryJson } from './original';
import type { Warn } from './records/writer';

/** The property, among a project's free metadata, that carries what only Rigwire has. */
export const EXTRAS_PROPERTY = 'Rigwire.1';

const { options, variables, appleScript, show, profiles, banks, setLists } = projectSchema.shape;
const extrasSchema = z.strictObject({
  name: z.string().optional(),
  options,
  variables,
  appleScript,
  show,
  profiles,
  banks,
  /** Each preset's that has some, with its number. */
  links: z.array(z.tuple([z.int().min(0), linksSchema])).default([]),
  setLists,
  /** Each with its place among all the routes. */
  disabledRoutes: z.array(z.tuple([z.int().min(0), routeSchema])).default([]),
});

/** The property's text, if the project needs one. Whatever would have an effect is named. */
export function writeExtras(project: Project, warn: Warn): string | undefined {
  const unused = (what: string) =>
    warn(
      `MT Pro will not use ${what}. It is kept in the project's properties, where Rigwire finds it again.`,
    );
  const chosen = Object.entries(project.options).filter(([, value]) => value !== undefined);
  const disabledRoutes = [...project.routes.entries()].filter(([, route]) => !route.enabled);
  for (const [option] of chosen) unused(`the option "${option}"`);
  for (const { name } of project.variables) unused(`the declaration of the variable ${name}`);
  for (const [, { from, to }] of disabledRoutes) unused(`the switched-off route from "${from}" to "${to}"`);
  if (project.appleScript) unused('the shared AppleScript');
  if (project.show) unused("the show view's pages");
  const links = project.presets.flatMap(({ links }, number) =>
    links?.length ? [[number, links] as const] : [],
  );
  for (const port of Object.keys(project.profiles ?? {})) unused(`the profile of "${port}"`);
  for (const { name } of project.banks ?? []) unused(`the bank "${name}"`);
  for (const [number] of links) unused(`the links of preset ${number}`);
  for (const { name } of project.setLists ?? []) unused(`the set list "${name}"`);
  const extras = {
    profiles: project.profiles,
    banks: project.banks,
    links: links.length > 0 ? links : undefined,
    name: project.info.name,
    options: chosen.length > 0 ? project.options : undefined,
    variables: project.variables.length > 0 ? project.variables : undefined,
    appleScript: project.appleScript,
    show: project.show,
    setLists: project.setLists,
    disabledRoutes: disabledRoutes.length > 0 ? disabledRoutes : undefined,
  };
  return Object.values(extras).some((value) => value !== undefined) ? asciiJson(extras) : undefined;
}

/** Moves what the property carries back to its places. A damaged one stays an ordinary property. */
export function restoreExtras(project: Project, warn: Warn): Project {
  const { properties: all = {}, ...info } = project.info;
  const { [EXTRAS_PROPERTY]: text, ...properties } = all;
  if (text === undefined) return project;
  const parsed = extrasSchema.safeParse(tryJson(text));
  if (!parsed.success) {
    warn(
      `The property "${EXTRAS_PROPERTY}" is damaged, so the options and variable declarations in it were not restored.`,
    );
    return project;
  }
  const { name, disabledRoutes, links, ...fields } = parsed.data;
  const routes = [...project.routes];
  for (const [place, route] of disabledRoutes) routes.splice(place, 0, route);
  return {
    ...project,
    ...fields,
    routes,
    presets: project.presets.map((preset, number) => {
      const own = links.find(([place]) => place === number)?.[1];
      return own ? { ...preset, links: own } : preset;
    }),
    info: {
      ...info,
      ...(name !== undefined && { name }),
      ...(Object.keys(properties).length > 0 && { properties }),
    },
  };
}
