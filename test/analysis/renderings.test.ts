import assert from 'node:assert/strict';
import { lastsWithPage } from '../../src/analysis/lifetimes/renderings.ts';

function lasts(file: string, project: Record<string, string>) {
  const files = Object.keys(project).filter((name) => !name.endsWith('.html'));
  return lastsWithPage({ files: () => files, textOf: (name) => project[name] }, file);
}

describe('whether a component lasts as long as its page', () => {
  for (const [extension, template, expected] of [
    ['vue', '<main><side-bar /></main>', true],
    ['vue', '<SideBar v-if="isReady" />', true],
    ['vue', '<p v-if="isOpen"><br>a</p><SideBar v-show="isOpen" />', true],
    ['vue', '<div v-if="isOpen"><SideBar /></div>', false],
    ['vue', '<p v-if="tab === 1" /><SideBar v-else />', false],
    ['vue', '<li v-for="a in all"><SideBar /></li>', false],
    ['vue', '<SideBar :key="id" />', false],
    ['vue', '<el-dialog><SideBar /></el-dialog>', false],
    ['vue', '<!-- <SideBar v-if="isOpen" /> --><SideBar />', true],
    ['svelte', '{#if isOpen}<p />{/if}<SideBar on:go={() => a > b} />', true],
    ['svelte', '{#if isOpen}<p />{:else}<SideBar />{/if}', false],
    ['svelte', '{#each all as a}<SideBar />{/each}', false],
  ] as const) {
    it(`is ${expected} in ${template}`, () => {
      const bar = `/src/SideBar.${extension}`;
      assert.equal(lasts(`${bar}.ts`, { [`/src/App.${extension}`]: template, [bar]: '' }), expected);
    });
  }

  for (const [template, expected] of [
    ['@if (isOpen) { <p>{{ a }}</p> } <app-bar></app-bar>', true],
    ['@if (isOpen) { <p>{{ a }}</p> <app-bar /> }', false],
    ['<app-bar *ngFor="let a of all"></app-bar>', false],
  ] as const) {
    it(`is ${expected} in ${template}`, () => {
      const project = {
        '/src/app.ts': `@Component({ templateUrl: './app.html' }) class AppComponent {}`,
        '/src/app.html': template,
        '/src/bar.ts': `@Component({ selector: 'app-bar' }) class BarComponent {}`,
      };
      assert.equal(lasts('/src/bar.ts', project), expected);
    });
  }

  it('takes one that an application never uses to leave nothing, unlike a page or a part of a library', () => {
    assert.equal(lasts('/src/Old.vue', { '/src/App.vue': '', '/src/Old.vue': '' }), true);
    assert.equal(lasts('/pages/Old.vue', { '/App.vue': '', '/pages/Old.vue': '' }), false);
    assert.equal(lasts('/src/Old.vue', { '/src/Old.vue': '' }), false);
  });

  it('takes one that is only registered, and one named as a root, to be the page', () => {
    const main = `Vue.component('Search', () => import('./Search.vue'))`;
    assert.equal(lasts('/src/Search.vue', { '/src/main.js': main, '/src/Search.vue': '' }), true);
    assert.equal(lasts('/src/a.ts', { '/src/a.ts': `@Component({}) class AppRootComponent {}` }), true);
  });

  it('follows the parents up, under the names that they import', () => {
    const project = {
      '/src/main.ts': `import Desk from './Desk.vue'; createApp(Desk)`,
      '/src/Desk.vue': `<script>import Top from '@/parts/Header.vue'</script><Top />`,
      '/src/parts/Header.vue': '<Clock />',
      '/src/parts/Clock.vue': '',
    };
    assert.equal(lasts('/src/parts/Clock.vue', project), true);
    const routes = `[{ component: () => import('./parts/Header.vue') }]`;
    assert.equal(lasts('/src/parts/Clock.vue', { ...project, '/src/routes.ts': routes }), false);
  });
});
