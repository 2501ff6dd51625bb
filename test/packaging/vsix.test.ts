// The VSIX, installed in a real VS Code away from the checkout and used with the mouse. The tests share one window.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { text } from 'node:stream/consumers';
import type { Page } from 'playwright-core';
import yauzl from 'yauzl';
import { buildVsix, THIS_TARGET } from '../../scripts/vsix.mjs';
import { findEditor, type Editor } from '../editor/support/editors.ts';
import { Workbench } from '../editor/support/workbench.ts';
import { REPO, bareProject, type TempProject } from '../support/projects.ts';
import { LEAK, LEAK_FIXED, NEVER_CLOSED, TOWER, TOWER_FIXED } from '../support/samples.ts';
import { eventually } from '../support/until.ts';

/** Each file's mode, by its path in the extension. */
function contentsOf(vsix: string): Promise<Map<string, number>> {
  return new Promise((resolve, reject) => {
    yauzl.open(vsix, (error, zip) => {
      if (error) return reject(error);
      const modes = new Map<string, number>();
      zip.on('entry', (entry) =>
        modes.set(entry.fileName.replace('extension/', ''), entry.externalFileAttributes >>> 16),
      );
      zip.on('end', () => resolve(modes));
    });
  });
}

function textIn(vsix: string, name: string): Promise<string> {
  return new Promise((resolve, reject) => {
    yauzl.open(vsix, { lazyEntries: true }, (error, zip) => {
      if (error) return reject(error);
      zip.on('entry', (entry) => {
        if (entry.fileName !== name) return zip.readEntry();
        zip.openReadStream(entry, (failure, stream) => (failure ? reject(failure) : resolve(text(stream))));
      });
      zip.on('end', () => reject(new Error(`The VSIX has no ${name}.`))).readEntry();
    });
  });
}

describe('the VSIX', function () {
  this.timeout(900_000);
  let vsix: string;

  before(async () => {
    vsix = await buildVsix(THIS_TARGET, bareProject().root);
  });

  it('holds a compiler that can run, the licences and the rule pages, and no sources', async () => {
    const files = await contentsOf(vsix);
    assert.ok(files.get('dist/compiler/tsc')! & 0o100);
    const needed = [
      'dist/compiler/LICENSE',
      'dist/THIRD_PARTY_LICENSES.txt',
      'dist/types/node_modules/@types/node/LICENSE',
      'docs/rules/leak-on-throw.md',
      'dist/closer/closer.ts',
      'dist/toolkit.js',
    ];
    assert.deepEqual(
      needed.filter((file) => !files.has(file)),
      [],
    );
    assert.deepEqual(
      [...files.keys()].filter((file) => /^(src|test|node_modules)\/|\.vsix$/.test(file)),
      [],
    );
    assert.ok(fs.statSync(vsix).size < 20e6);
  });

  it("holds another platform's compiler when it is built for that platform", async () => {
    const other = await buildVsix('win32-arm64', bareProject().root);
    const files = await contentsOf(other);
    assert.deepEqual([files.has('dist/compiler/tsc.exe'), files.has('dist/compiler/tsc')], [true, false]);
    assert.ok(fs.statSync(other).size < 20e6);
  });

  it('has a listing whose links are all on the web, and a manual whose links are all inside it', async () => {
    const targetsIn = (page: string) => [...page.matchAll(/\]\((?!https:)([^)\s]+)\)/g)].map(([, target]) => target);
    const listing = await textIn(vsix, 'extension/readme.md');
    assert.match(listing, /^# Unleak in VS Code[^]*Vue and Svelte components/);
    assert.deepEqual(targetsIn(listing), []);
    const files = await contentsOf(vsix);
    const linked = [...files.keys()]
      .filter((file) => /^(docs|media)\/.*\.md$/.test(file))
      .flatMap((page) =>
        targetsIn(fs.readFileSync(path.join(REPO, page), 'utf8'))
          .filter((target) => !/^(#|command:)/.test(target))
          .map((target) => path.posix.join(page, '..', target.replace(/#.*/, ''))),
      );
    assert.ok(linked.includes('docs/rewrites.md'));
    assert.deepEqual(
      linked.filter((file) => !files.has(file)),
      [],
    );
  });

  it('is built for Alpine, with a compiler that names no loader and so needs no glibc', async () => {
    const alpine = await buildVsix(`alpine-${process.arch}`, bareProject().root);
    assert.match(await textIn(alpine, 'extension.vsixmanifest'), /TargetPlatform="alpine-/);
    const head = (await textIn(alpine, 'extension/dist/compiler/tsc')).slice(0, 4096);
    assert.match(head, /^.ELF/);
    assert.doesNotMatch(head, /ld-linux/);
  });

  describe('once installed', () => {
    let project: TempProject;
    let editor: Editor;
    let workbench: Workbench;
    let page: Page;

    before(async () => {
      // No node_modules: Node's types come from the VSIX.
      project = bareProject({
        'package.json': { type: 'module', engines: { node: '>=24' } },
        'tsconfig.json': {
          compilerOptions: {
            strict: true,
            target: 'es2022',
            module: 'nodenext',
            lib: ['esnext'],
            allowJs: true,
          },
        },
        'src/leak.ts': LEAK,
        'src/tower.ts': TOWER,
        'web/Width.vue': fs.readFileSync(path.join(REPO, 'examples/web/Width.vue'), 'utf8'),
        'web/tsconfig.json': { compilerOptions: { strict: true, module: 'preserve', lib: ['es2023', 'dom'] } },
        'src/row.ts': LEAK,
        'src/many.ts': LEAK,
        'src/plain.js': NEVER_CLOSED,
        'src/marked.ts': "import { a } from 'not-installed';\n// unleak-ignore leak-on-throw: why\na();\n",
      });
      editor = await findEditor();
      page = await editor.openWith(vsix, project.root);
      workbench = new Workbench(page);
    });
    afterEach(async function () {
      await workbench.screenshot(`after it ${this.currentTest!.title}`);
      await page.keyboard.press('Escape');
    });
    after(() => editor?.close());

    it('underlines a leak, tells its story, and links to its rule page', async () => {
      await workbench.open('src/leak.ts');
      await page
        .locator('.squiggly-warning')
        .first()
        .hover({ force: true, position: { x: 8, y: 8 } });
      await page.locator('.monaco-hover', { hasText: 'Lost if this throws' }).waitFor();
      await workbench.screenshot('hover');
      await page.locator('.monaco-hover a.code-link', { hasText: 'leak-on-throw' }).click();
      await page
        .frameLocator('iframe.webview')
        .frameLocator('iframe')
        .getByRole('heading', { name: 'leak-on-throw' })
        .waitFor();
      await workbench.screenshot('rule page');
      await workbench.command('View: Close All Editor Groups');
    });

    it('fixes it from the light bulb, which clears the squiggle', async () => {
      await workbench.open('src/leak.ts');
      await page.locator('.squiggly-warning').first().click({ force: true });
      await page.locator('.lightBulbWidget:visible, [class*="codicon-gutter-lightbulb"]').first().click();
      await page.locator('.action-widget .monaco-list-row', { hasText: '`using`' }).first().waitFor();
      await workbench.screenshot('light bulb');
      await page.keyboard.press('Enter');
      await page.locator('.squiggly-warning').waitFor({ state: 'detached' });
      await workbench.command('File: Save');
      await eventually(() => assert.equal(project.read('src/leak.ts'), LEAK_FIXED));
    });

    it('removes a listener of a Vue component from the light bulb', async () => {
      await workbench.open('web/Width.vue');
      await page.locator('.squiggly-warning').first().click({ force: true });
      await page.locator('.lightBulbWidget:visible, [class*="codicon-gutter-lightbulb"]').first().click();
      await page.locator('.action-widget .monaco-list-row', { hasText: 'as the component unmounts' }).first().waitFor();
      await workbench.screenshot('light bulb in a component');
      await page.keyboard.press('Enter');
      await page.locator('.squiggly-warning').waitFor({ state: 'detached' });
      await workbench.command('File: Save');
      const removal = "onUnmounted(() => {\n  window.removeEventListener('resize', onResize);\n});";
      await eventually(() => assert.ok(project.read('web/Width.vue').includes(removal)));
    });

    it('tints all the lines of a tower, and underlines one', async () => {
      await workbench.open('src/tower.ts');
      await page.locator('.squiggly-info').waitFor();
      const tinted = page.locator('.view-overlays [class*="TextEditorDecorationType"]');
      await eventually(async () => assert.equal(await tinted.count(), 10));
    });

    it('shows the style and why in the language status', async () => {
      await page.locator('#status\\.languageStatus').click();
      await page.locator('.hover-language-status', { hasText: /Unleak: using style.+\w/ }).waitFor();
      await workbench.screenshot('status');
    });

    it('says in the status which imports do not resolve, and colours an ignore comment', async () => {
      await workbench.open('src/marked.ts');
      await eventually(async () =>
        assert.equal((await workbench.token('unleak-ignore').innerText()).trim(), 'unleak-ignore'),
      );
      await page.locator('#status\\.languageStatus').click();
      await page.locator('.hover-language-status', { hasText: /Unleak: partly checked.*not-installed/ }).waitFor();
      await workbench.screenshot('status with a problem');
    });

    it('lists unopened files, by file and by kind, and jumps to a finding', async () => {
      await workbench.command('Unleak: Find Unmanaged Resources');
      await page.getByText('4 findings in 4 files. Checked 7 files and skipped none.').waitFor();
      await workbench.row('plain.js').waitFor();
      await workbench.screenshot('results by file');
      await workbench.command('Unleak: Group Results by Kind of Resource');
      await workbench.row(/^file handle\d/).waitFor();
      await workbench.row('plain.js:4').click();
      await page.locator('.tab.active', { hasText: 'plain.js' }).waitFor();
      await page
        .locator('.statusbar')
        .getByText(/^Ln 4,/)
        .waitFor();
    });

    it('fixes a row with its button, and the row goes', async () => {
      await workbench.row('row.ts:4').hover();
      await workbench.row('row.ts:4').getByRole('button', { name: 'Fix' }).click();
      await workbench.row('row.ts:4').waitFor({ state: 'detached' });
      await workbench.command('File: Save');
      await eventually(() => assert.equal(project.read('src/row.ts'), LEAK_FIXED));
    });

    it('previews all safe fixes, and applies them only when told to', async () => {
      await workbench.command('Unleak: Fix All Safe Findings in Results…');
      const preview = page.locator('.bulk-edit-panel');
      await preview.getByText('many.ts').waitFor();
      await workbench.screenshot('preview');
      assert.equal(await preview.locator('input[type=checkbox]:not(:checked)').count(), 0);
      assert.equal(project.read('src/many.ts'), LEAK);
      await preview.getByRole('button', { name: 'Apply' }).click();
      await page.getByText('1 finding in 1 file.').waitFor();
      await eventually(() =>
        assert.deepEqual(
          ['many.ts', 'tower.ts', 'plain.js'].map((name) => project.read(`src/${name}`)),
          [LEAK_FIXED, TOWER_FIXED, NEVER_CLOSED],
        ),
      );
    });

    it("scans from a folder's context menu", async () => {
      await workbench.command('Unleak: Clear Results');
      await workbench.command('View: Show Explorer');
      await workbench.row(/^src/).click({ button: 'right' });
      await page.getByRole('menuitem', { name: 'Find Unmanaged Resources in Folder' }).hover();
      await page.keyboard.press('Enter');
      await page.getByText('1 finding in 1 file.').waitFor();
      await workbench.command('Unleak: Open Results as Text');
      await workbench.token('unreleased-resource').waitFor();
    });

    it('says what it checked and skipped when there is nothing to list', async () => {
      project.write({
        'src/plain.js': 'export {};\n',
        'src/marked.ts': '',
        'src/broken/tsconfig.json': '{',
        'src/broken/a.ts': LEAK,
      });
      await page.locator('.sidebar').getByText('No findings. Checked 6 files and skipped 1.').waitFor();
      await workbench.row(/a\.ts.*tsconfig\.json/).waitFor();
    });

    it('has a walkthrough', async () => {
      await workbench.command('Welcome: Open Walkthrough...');
      await page.locator('.quick-input-list').getByText('Get Started with Unleak').click();
      await page
        .frameLocator('iframe.webview')
        .frameLocator('iframe')
        .getByRole('heading', { name: 'Find leaks' })
        .waitFor();
    });
  });
});
