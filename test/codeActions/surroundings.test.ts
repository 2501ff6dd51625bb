// Fixes for components that depend on the project around the file, or on each other.
import assert from 'node:assert/strict';
import { tempProject, type Files } from '../support/projects.ts';
import { fixProject } from './support/fixing.ts';

function fixed(name: string, files: Files, compilerOptions = {}): string {
  const project = tempProject(files, {
    compilerOptions: { lib: ['es2023', 'dom'], jsx: 'react-jsx', ...compilerOptions },
  });
  const { texts, refused } = fixProject(project, { unsafe: true });
  assert.deepEqual(refused, []);
  return texts[name];
}

describe('a fix in a component', () => {
  it("writes Vue 2's hook under Nuxt 2, whichever Vue is installed above it", () => {
    const text = fixed('Clock.vue', {
      'package.json': { dependencies: { nuxt: '^2.18.1' } },
      'Clock.vue': `<script>
export default {
  mounted: function () {
    this.timer = setInterval(this.refresh, 1000);
  },
};
</script>`,
    });
    assert.match(text, /beforeDestroy: function \(\) \{\n    clearInterval\(this\.timer\);/);
  });

  it('names the handlers of a chain in their order, and each unsubscriber after its store', () => {
    const text = fixed('Menu.vue', {
      'bus.ts': `import { EventEmitter } from 'node:events';
export const bus = new EventEmitter();
const store = () => ({ subscribe: (_run: () => void) => () => {} });
export const [theme, locale] = [store(), store()];`,
      'Menu.vue': `<script setup lang="ts">
import { bus, locale, theme } from './bus';
bus.on('open', () => console.log(1)).on('shut', () => console.log(2));
theme.subscribe(console.log);
locale.subscribe(console.log);
</script>`,
    });
    assert.match(text, /const onOpen = .*\nconst onShut = /);
    assert.match(text, /const unsubscribeTheme = theme.*\nconst unsubscribeLocale = locale/);
  });

  it('holds back a fix that would import a name under a number', () => {
    const source = (name: string) => `import { Subject } from 'rxjs';
interface ${name} {}
const news = new Subject<${name}>();
export class Feed {
  ngOnInit() {
    news.subscribe(console.log);
  }
}`;
    const project = tempProject({ 'a.ts': source('Subscription'), 'b.ts': source('Story') });
    assert.deepEqual(Object.keys(fixProject(project, { unsafe: true, minSeverity: 'info' }).texts), ['b.ts']);
  });

  it('imports no hook that the project has made global', () => {
    const text = fixed('Clock.vue', {
      'auto.d.ts': 'declare const onMounted: (run: () => void) => void, onUnmounted: typeof onMounted;',
      'Clock.vue': `<script setup lang="ts">
onMounted(() => {
  window.addEventListener('resize', console.log);
});
</script>`,
    });
    assert.match(text, /onUnmounted\(/);
    assert.doesNotMatch(text, /import/);
  });

  it('returns the clean-up on every path where the compiler asks for that', () => {
    const source = `import { useEffect } from 'react';
export function useClock(period: number) {
  useEffect(() => {
    if (period) {
      setInterval(console.log, period);
    }
  }, [period]);
}`;
    assert.match(fixed('a.ts', { 'a.ts': source }, { noImplicitReturns: true }), /\n    return \(\) => \{/);
  });

  it('cancels once a timer that an effect and a handler both start', () => {
    const text = fixed('a.ts', {
      'a.ts': `import { useEffect, useRef } from 'react';
export function useIdle(sleep: () => void) {
  const timer = useRef(0);

  const reset = () => {
    window.clearTimeout(timer.current);
    timer.current = window.setTimeout(sleep, 5000);
  };

  useEffect(() => {
    const wake = () => {
      window.clearTimeout(timer.current);
      timer.current = window.setTimeout(sleep, 5000);
    };
    document.addEventListener('click', wake);
    return () => {
      document.removeEventListener('click', wake);
    };
  }, [sleep]);

  return reset;
}`,
    });
    assert.equal(text.match(/if \(timer\.current\) window\.clearTimeout/g)?.length, 1);
  });
});
