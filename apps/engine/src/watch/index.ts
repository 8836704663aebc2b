export { entriesOf, hexUpTo } from './entries';
export { Feed, type FeedReader, type FeedItem } from './feed';
export { Explainer } from './explainer';
export { Monitors } from './monitors';
export { Recordings } from './recordings';
export { SurfaceWatch, isMetering, linkedState, playControl } from './surface';
export { WatchModule } from './watch.module';
