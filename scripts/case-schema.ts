// Writes data/case.schema.json. Run `npm run schema` after a change to the keys of a case.
import { writeFileSync } from 'node:fs';
import { caseJsonSchema } from '../src/case/schema.js';
import { packagePath } from '../src/package.js';

writeFileSync(packagePath('data/case.schema.json'), `${JSON.stringify(caseJsonSchema(), null, 2)}\n`);
