import assert from 'node:assert/strict';
import { unleak } from '../support/cli.ts';
import { bareProject } from '../support/projects.ts';
import { COMPONENT, COMPONENT_FIXED } from '../support/samples.ts';

describe('components on the command line', () => {
  it('reports their own names, places and lines', () => {
    const { root } = bareProject({ 'A.vue': COMPONENT });
    assert.match(
      unleak(root, ['check', 'A.vue']).stdout,
      /^A\.vue:7:18: warning \[leak-on-throw\].*\n 7 \| +const worker/,
    );
    const [{ locations }] = JSON.parse(unleak(root, ['check', '--format', 'sarif']).stdout).runs[0].results;
    const { artifactLocation, region } = locations[0].physicalLocation;
    assert.deepEqual([artifactLocation.uri, region.startLine, region.startColumn], ['A.vue', 7, 18]);
  });

  it('takes a Svelte prop to outlive its component', () => {
    const script = '<script>\n  export let session;\n  session.subscribe((user) => console.log(user));\n</script>\n';
    const { stdout } = unleak(bareProject({ 'A.svelte': script }).root, ['check']);
    assert.match(stdout, /^A\.svelte:3:3: \w+ \[unreleased-resource\] The subscription.* that `onMount\(\)` returns/);
  });

  it('sees a watcher in options that have no hook for their start', () => {
    const options = `watch: { delay(ms) {\n    this.timer = setInterval(this.next, ms);\n  } },
  unmounted() { clearInterval(this.timer); }`;
    const { root } = bareProject({ 'A.vue': `<script>\nexport default { ${options} };\n</script>\n` });
    assert.match(unleak(root, ['check']).stdout, /^A\.vue:3:18: warning .* is lost when this code runs again/);
  });

  it('leaves a composable alone that a build tool imports', () => {
    const { root } = bareProject({
      'auto.d.ts': 'declare const onKeyStroke: (key: string, run: () => void) => () => void;',
      'tsconfig.json': {},
      'A.vue': `<script setup lang="ts">\nonKeyStroke('f', () => {});\n</script>\n`,
    });
    assert.match(unleak(root, ['check']).stdout, /^No findings/);
  });

  it('keeps a baseline when the markup grows', () => {
    const project = bareProject({ 'A.vue': COMPONENT });
    unleak(project.root, ['check', '--write-baseline', 'base.json']);
    project.write({ 'A.vue': COMPONENT.replace('<p', '<hr>\n  <p') });
    const statuses = [['--baseline', 'base.json'], []].map((more) => unleak(project.root, ['check', ...more]).status);
    assert.deepEqual(statuses, [0, 1]);
  });

  it('fixes the scripts and keeps every other byte', () => {
    const project = bareProject({ 'A.vue': COMPONENT, 'B.svelte': `\uFEFF${COMPONENT}` });
    assert.equal(unleak(project.root, ['fix']).status, 0);
    assert.deepEqual([project.read('A.vue'), project.read('B.svelte')], [COMPONENT_FIXED, `\uFEFF${COMPONENT_FIXED}`]);
  });
});
