import * as trivar from 'trivar';
import * as formats from 'trivar/formats';
import * as node from 'trivar/node';
import * as opencascade from 'trivar/opencascade';
import * as rhino from 'trivar/rhino';
import job from './job.cjs';

await job({ trivar, node, opencascade, rhino, formats });
