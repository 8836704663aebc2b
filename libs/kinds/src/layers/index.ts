import { Conditions } from './state';

export const state = Conditions;
