// The thread that writes a run's folder. It takes a plan, and then answers each delivery in turn.
import { parentPort } from 'node:worker_threads';
import { packError } from '../src/errors.js';
import { loadHdf5 } from '../src/hdf5.js';
import { FolderWriter, type Delivery, type WriterPlan } from '../src/store/folder-writer.js';
import { buffersOf, type Answer } from '../src/store/writers.js';

const port = parentPort!;
const hdf5 = await loadHdf5();

port.once('message', (plan: WriterPlan) => {
  const writer = new FolderWriter(hdf5, plan);
  port.on('message', async (delivery: Delivery) => {
    try {
      const receipt = await writer.deliver(delivery);
      port.postMessage({ receipt } satisfies Answer, buffersOf(receipt.state));
    } catch (error) {
      port.postMessage({ error: packError(error) } satisfies Answer);
    }
  });
});
