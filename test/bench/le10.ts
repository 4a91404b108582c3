// Times NAFEMS LE10 from the bytes of a STEP file to the answer, once the CAD kernel is loaded.
import { readFileSync } from 'node:fs';
import { loadOpenCascade } from 'trivar/node';
import { readStep } from 'trivar/opencascade';
import { solve } from 'trivar';

const TARGET_MPA = -5.38;
const MOST_SECONDS = 10;
const MOST_GIGABYTES = 1;

const fixture = (name) => readFileSync(new URL(`../../fixtures/${name}`, import.meta.url));
const peakGigabytes = () => (process.resourceUsage().maxRSS * 1024) / 1e9;

const oc = await loadOpenCascade();
const loaded = {
  time: performance.now(),
  gigabytes: process.memoryUsage.rss() / 1e9,
  cpu: process.cpuUsage(),
};
const [plate] = readStep(oc, fixture('thick-plate.step')).solids;
const result = await solve(plate, JSON.parse(fixture('thick-plate-study.json').toString()));
const seconds = (performance.now() - loaded.time) / 1000;
const { user, system } = process.cpuUsage(loaded.cpu);
const gigabytes = peakGigabytes() - loaded.gigabytes;
const stress = result.probes.D.stress.yy;

console.log(
  `LE10: σyy at D is ${stress.toFixed(3)} MPa (target ${TARGET_MPA}) with ${result.unknowns} unknowns, ` +
    `in ${seconds.toFixed(1)} s (${((user + system) / 1e6).toFixed(1)} s of CPU); the peak memory is ` +
    `${gigabytes.toFixed(2)} GB above the ${loaded.gigabytes.toFixed(2)} GB held with the kernel loaded`,
);
if (!(Math.abs(stress / TARGET_MPA - 1) < 0.01 && seconds < MOST_SECONDS && gigabytes < MOST_GIGABYTES)) {
  console.error(`It must be within 1 %, in under ${MOST_SECONDS} s and ${MOST_GIGABYTES} GB.`);
  process.exitCode = 1;
}
