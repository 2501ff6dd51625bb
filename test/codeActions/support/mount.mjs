// Mounts and unmounts each component of a bundle in real React or Vue, and prints how much each leaves behind.
import { createRequire } from 'node:module';
import { setImmediate as nextTurn } from 'node:timers/promises';

const [framework, bundle] = process.argv.slice(2);
const require = createRequire(bundle);
const { Window } = await import(require.resolve('happy-dom'));
const window = new Window();
const { document } = window;
const { Element, SVGElement } = window;
Object.assign(globalThis, { window, document, Element, SVGElement, IS_REACT_ACT_ENVIRONMENT: true });
Object.defineProperty(globalThis, 'navigator', { value: window.navigator });
const { act, createElement } = require('react');
const { createRoot } = require('react-dom/client');
const { createApp } = require('vue');
const components = require(bundle);

const host = document.createElement('div');
// Each framework sets up something of its own, once.
createApp({ render: () => null }).mount(document.createElement('div'));
createRoot(document.createElement('div'));

let held = [];
const captures = (options) => (typeof options === 'object' ? !!options.capture : !!options);
for (const target of [window, document]) {
  const isSame = (key) => (other) => key.every((part, index) => part === other[index]);
  target.addEventListener = (type, handler, options) => {
    const key = [target, type, handler, captures(options)];
    if (options?.signal?.aborted || held.some(isSame(key))) return;
    held.push(key);
    options?.signal?.addEventListener('abort', () => target.removeEventListener(type, handler, options));
  };
  target.removeEventListener = (type, handler, options) => {
    held = held.filter((other) => !isSame([target, type, handler, captures(options)])(other));
  };
}
let last = 0;
for (const [start, cancel] of [
  ['setTimeout', 'clearTimeout'],
  ['setInterval', 'clearInterval'],
  ['requestAnimationFrame', 'cancelAnimationFrame'],
]) {
  globalThis[start] = window[start] = (callback) => held.push([++last, start, callback]) && last;
  globalThis[cancel] = window[cancel] = (id) => void (held = held.filter(([other]) => other !== id));
}

/** A loop must be cancelled by its latest id. */
function nextFrame() {
  const frames = held.filter(([, start]) => start === 'requestAnimationFrame');
  held = held.filter((one) => !frames.includes(one));
  for (const [, , callback] of frames) callback();
}

/** React calls whatever an effect has returned, a promise included. */
function unmount(app) {
  try {
    act(() => app.unmount());
  } catch (error) {
    if (!/is not a function/.test(error.message)) throw error;
    held.push(['crash']);
  }
}

const left = {};
for (const [name, component] of Object.entries(components)) {
  const counts = (left[name] = { mounted: 0, unmounted: 0 });
  // The second time it is gone before anything that it waits for is over.
  for (const waits of [true, false]) {
    held = [];
    const app = framework === 'vue' ? createApp(component) : createRoot(host);
    if (framework === 'vue') app.mount(host);
    else act(() => app.render(createElement(component)));
    act(nextFrame);
    const buttons = [...host.querySelectorAll('button')];
    for (const button of [...buttons, ...buttons]) act(() => button.click());
    if (waits) counts.mounted = await nextTurn().then(() => held.length);
    unmount(app);
    counts.unmounted += await nextTurn().then(() => held.length);
  }
}
console.log(JSON.stringify(left));
process.exit(0);
