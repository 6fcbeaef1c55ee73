// The piscina entry point of the threads that step a simulation.
import { createHandler } from '../src/engine/tasks.js';

export { createHandler };
export default createHandler();
