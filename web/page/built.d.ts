// The constant that `web/bundle.js` puts into the page.

/** The source of the worker. */
declare const WORKER_SOURCE: string;
