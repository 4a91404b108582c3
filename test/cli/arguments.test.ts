import { expect, test } from 'vitest';
import { parseRequest } from '../../plugins/cli/arguments';

const parse = (line) => parseRequest(line.split(' ').filter(Boolean));

test.each([
  ['', /No command/],
  ['melt bar.brep', /no command "melt"/],
  ['inspect', /at least one file/],
  ['inspect bar.brep --colour', /--colour/],
  ['inspect bar.brep --degree 3', /inspect does not take --degree/],
  ['inspect bar.brep --unit parsec --json', /parsec/],
  ['convert bar.brep --method magic', /magic/],
  ['convert bar.brep --degree two', /--degree needs a number/],
  ['convert bar.brep -o bar.docx', /format of bar.docx/],
  ['convert bar.brep -o ./bar.brep', /is an input/],
  ['convert bar.brep other.brep -o same.vtu', /written twice/],
  ['inspect bar.brep --jobs 0', /--jobs needs a whole, positive/],
  ['inspect bar.brep --timeout 0', /--timeout needs a number of seconds/],
  ['serve bar.brep', /takes no files/],
  ['serve --port 70000', /--port needs/],
  ['solve bar.brep --modes 3', /either --study, or both/],
  ['solve bar.brep --modes 0 --material steel', /whole, positive/],
  ['solve bar.brep --study pull.json --accuracy 5', /between 0 and 1/],
  ['convert bar.brep --method trimmed -o bar.g2', /\.g2 needs a boundary-fitted volume/],
  ['convert bar.brep --method trimmed --patches -o bar.3dm', /--patches needs a boundary-fitted volume/],
])('"trivar %s" is wrong usage', (line, cause) => expect(() => parse(line)).toThrow(cause));

test.each([
  ['-o a.vtu -o a.INP', 'fitted'],
  ['--method auto -o a.xml', 'fitted'],
  ['--patches -o a.step', 'fitted'],
  ['--method blocks -o a.bxt', 'blocks'],
  ['--method auto --patches -o a.html', 'auto'],
  ['--method auto -o a.step -o a.3dm -o a.trivar', 'auto'],
])('"%s" asks for the method %s', (options, method) => {
  expect(parse(`convert bar.brep ${options}`).options.method).toBe(method);
});
