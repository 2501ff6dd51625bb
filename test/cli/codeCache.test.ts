import assert from 'node:assert/strict';
import { unleak } from '../support/cli.ts';
import { bareProject } from '../support/projects.ts';

const SPY = `const vm = require('node:vm');
vm.Script = class extends vm.Script {
  constructor(...args) {
    super(...args);
    console.error('rejected:', this.cachedDataRejected);
  }
};`;

describe("the build's code cache", () => {
  it("is accepted, although a run changes V8's flags", () => {
    const project = bareProject({ 'spy.cjs': SPY });
    const { stderr } = unleak(project.root, ['--version'], { NODE_OPTIONS: '--require ./spy.cjs' });
    assert.equal(stderr, 'rejected: false\n');
  });
});
