import { once } from 'node:events';
import { request } from 'node:http';
import { json } from 'node:stream/consumers';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { folderWith } from '../cli/run';
import { box, hops, startServer } from './hops-client';

const HELD = { Geometry: [box([0, 0, 0], [2, 2, 2])], Held: [[0, 1, 1]], Temperatures: [30] };
/** Minutes of work. */
const ENDLESS = { Geometry: [box([0, 0, 0], [9, 8, 7])], Fixed: [[0, 1, 1]], Count: [400], Accuracy: [1e-9] };
const AS_JSON = { 'Content-Type': 'application/json' };

let server;
beforeAll(async () => {
  server = await startServer(['--jobs', '1']);
});
afterAll(() => server.stop());

async function send(method, path, headers, body) {
  const [response] = await once(request(server.address + path, { method, headers }).end(body), 'response');
  return { status: response.statusCode, ...(await json(response)) };
}

const refusal = (status, cause) => ({ status, values: [], errors: [expect.stringMatching(cause)] });

test('it listens on loopback, and says so if the port is taken', () => {
  const { hostname, port } = new URL(server.address);
  expect(hostname).toBe('127.0.0.1');
  expect(folderWith({}).run(`serve --port ${port}`)).toEqual({
    status: 1,
    stdout: '',
    stderr: expect.stringMatching(/in use.*--port/),
  });
});

test.each([
  ['another name for this computer', { Host: 'example.test' }, /127\.0\.0\.1/],
  ['a name that only starts well', { Host: 'localhost.example.test' }, /127\.0\.0\.1/],
  ['a web page', { Origin: 'https://example.test' }, /web pages/],
  ['a sandboxed page', { Origin: 'null' }, /web pages/],
])('it refuses %s', async (_, headers, cause) => {
  expect(await send('GET', '/heat', headers)).toMatchObject(refusal(403, cause));
  expect(await send('POST', '/solve', { ...AS_JSON, ...headers }, '{}')).toMatchObject(refusal(403, cause));
  expect(await send('POST', '/cancel', headers)).toMatchObject(refusal(403, cause));
});

test('it answers to localhost', async () => {
  const Host = `localhost:${new URL(server.address).port}`;
  expect(await send('GET', '/heat', { Host })).toMatchObject({ status: 200, Inputs: expect.any(Array) });
});

test.each([
  ['a form', { 'Content-Type': 'text/plain' }, '{}', 415, /application\/json/],
  ['broken JSON', AS_JSON, '{"pointer":', 400, /not valid JSON/],
  ['other JSON', AS_JSON, '{"pointer":"heat"}', 400, /not a call of Hops.*values/],
  ['the path of a file', AS_JSON, '{"pointer":"fixtures/plate.3dm","values":[]}', 404, /no component/],
  ['more than 64 MB', AS_JSON, Buffer.alloc(2 ** 26 + 1, ' '), 413, /64 MB/],
])('%s gets an error that Hops can show', async (_, headers, body, status, cause) => {
  expect(await send('POST', '/solve', headers, body)).toMatchObject(refusal(status, cause));
});

test('it serves no files', async () => {
  expect(await send('GET', '/package.json')).toMatchObject(refusal(404, /no component.*statics/));
});

test('a solve leaves the server free, and is cancelled by hanging up or by asking', async () => {
  const { Result } = await hops(server, 'heat', HELD);

  const [first, second] = [new AbortController(), new AbortController()];
  const waitUntil = ({ signal }) => hops(server, 'modes', ENDLESS, { signal }).catch(({ name }) => name);
  const abandoned = waitUntil(first);
  await server.logged(/modes: started/);
  const shared = waitUntil(second);
  await server.logged(/modes: already running/);
  first.abort();
  expect(await abandoned).toBe('AbortError');

  // The only worker is busy, so this can only come from the cache.
  expect(await hops(server, 'heat', HELD)).toMatchObject({ Result });
  const queued = hops(server, 'heat', { ...HELD, Temperatures: [40] });
  await server.logged(/heat: started/);
  expect(await send('POST', '/cancel')).toEqual({ status: 200, cancelled: 2 });
  expect(await shared).toMatchObject({ status: 500, errors: ['Cancelled.'] });
  expect(await queued).toMatchObject({ status: 500, errors: ['Cancelled.'] });

  const again = waitUntil(second);
  await server.logged(/modes: started/);
  second.abort();
  await again;
  await server.logged(/modes: .* Cancelled/);

  // The worker that made this result is gone.
  const { Temperature } = await hops(server, 'probe', { Result, Points: [[1, 1, 1]] });
  expect(Temperature).toEqual([expect.closeTo(30, 6)]);
});

test('--timeout stops a solve', async () => {
  const hasty = await startServer(['--timeout', '0.2']);
  onTestFinished(() => hasty.stop());
  expect(await hops(hasty, 'modes', ENDLESS)).toMatchObject({
    status: 500,
    errors: [expect.stringMatching(/after 0\.2 s/)],
  });
});
