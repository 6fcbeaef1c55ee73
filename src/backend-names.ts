export const BACKEND_CHOICES = ['auto', 'native', 'wasm'] as const;

/** What a user may ask for. `auto` is WebAssembly until native code is ready, if it ever is. */
export type BackendChoice = (typeof BACKEND_CHOICES)[number];
export type BackendName = Exclude<BackendChoice, 'auto'>;
