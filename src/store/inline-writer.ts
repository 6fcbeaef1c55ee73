import { loadHdf5 } from '../hdf5.js';
import { FolderWriter } from './folder-writer.js';
import type { Writer } from './writers.js';

export function inlineWriter(): Writer {
  let writer: FolderWriter;
  return {
    isInline: true,
    async open(plan) {
      writer = new FolderWriter(await loadHdf5(), plan);
    },
    deliver: (delivery) => writer.deliver(delivery),
    async close() {},
  };
}
