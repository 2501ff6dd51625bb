import assert from 'node:assert/strict';
import { withoutRepeats } from '../../src/project/compiler/repeatedQuestions.ts';

describe('repeated questions', () => {
  it('are asked once for as long as the snapshots stay, and commands every time', () => {
    let trips = 0;
    const ask = withoutRepeats(() => Buffer.from(String(++trips)));
    const messages = [
      ['getTypeAtLocation', 'a'],
      ['getTypeAtLocation', 'b'],
      ['getSymbolAtLocation', 'a'],
      ['getTypeAtLocation', 'a'],
      ['updateSnapshot', ''],
      ['updateSnapshot', ''],
      ['getTypeAtLocation', 'a'],
    ];
    assert.deepEqual(
      messages.map(([method, payload]) => Number(ask(method, payload))),
      [1, 2, 3, 1, 4, 5, 6],
    );
  });
});
