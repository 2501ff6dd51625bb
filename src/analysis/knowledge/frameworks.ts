// One entry for each framework. roles.ts joins them with the general conventions, and no other code names them.
import type { FrameworkEntry } from './frameworkEntry.ts';

export const FRAMEWORKS: readonly FrameworkEntry[] = [
  // User interfaces
  {
    name: 'Angular',
    reruns: ['ngOnChanges', 'ngDoCheck', 'ngAfterViewChecked'],
    object: {
      begins: ['ngOnInit', 'ngAfter'],
      ends: ['ngOnDestroy'],
      singletons: ['Injectable'],
      components: ['Component', 'Directive'],
    },
  },
  {
    name: 'React',
    reruns: ['componentDidUpdate'],
    object: {
      begins: ['componentWillMount', 'componentDidMount'],
      ends: ['componentWillUnmount'],
      bases: ['*Component'],
    },
    component: {
      effects: ['use*Effect', 'useEffectOnce'],
      hooks: ['useState', 'useReducer', 'useRef', 'useMemo', 'useCallback'],
      ends: ['useUnmount'],
      cells: { useRef: '.current', useState: '#0', useMemo: '' },
      writes: { module: 'react', hook: 'useEffect' },
      rerenders: true,
    },
  },
  {
    name: 'Vue',
    reruns: ['watch', 'watchEffect', 'watchPostEffect', 'onUpdated'],
    component: {
      modules: ['vue', 'vue-demi', '@vue/*', '@vueuse/*', '#imports', '#app'],
      hooks: [
        'onMounted',
        'onBeforeMount',
        'onActivated',
        'tryOnMounted',
        'watch',
        'watchEffect',
        'ref',
        'shallowRef',
        'reactive',
      ],
      ends: [
        'onUnmounted',
        'onBeforeUnmount',
        'onScopeDispose',
        'onDeactivated',
        'onWatcherCleanup',
        'tryOnScopeDispose',
        'tryOnUnmounted',
        'tryOnBeforeUnmount',
      ],
      cells: { ref: '.value', shallowRef: '.value', markRaw: '' },
      writes: { module: 'vue', hook: 'onUnmounted' },
      options: {
        begins: ['mounted', 'created', 'beforeMount'],
        ends: ['beforeUnmount', 'unmounted', 'beforeDestroy', 'destroyed', 'deactivated'],
      },
    },
  },
  // Its `onDestroy` runs on the server too, where there is no `window`.
  {
    name: 'Svelte',
    reruns: ['afterUpdate', 'beforeUpdate'],
    component: {
      modules: ['svelte'],
      effects: ['onMount', '$effect'],
      ends: ['onDestroy'],
      writes: { module: 'svelte', hook: 'onMount' },
    },
  },
  {
    name: 'Solid',
    component: {
      modules: ['solid-js'],
      hooks: ['onMount', 'createEffect'],
      ends: ['onCleanup'],
      writes: { module: 'solid-js', hook: 'onCleanup' },
    },
  },
  {
    name: 'Custom elements',
    object: { begins: ['connectedCallback'], ends: ['disconnectedCallback'], bases: ['HTMLElement'] },
  },
  {
    name: 'Lit',
    object: { begins: ['firstUpdated', 'hostConnected'], ends: ['hostDisconnected'], bases: ['LitElement'] },
  },
  { name: 'Web pages', process: { loadEvents: ['DOMContentLoaded', 'load'] } },
  { name: 'jQuery', process: { callsBackOnce: ['$', 'ready'] } },
  { name: 'AMD', process: { callsBackOnce: ['define'] } },

  // Hosts
  {
    name: 'VS Code',
    object: { ends: ['deactivate'] },
    process: { entryPoints: ['activate'], contexts: ['ExtensionContext'] },
    callsBackOften: ['registerCommand'],
  },
  { name: 'Obsidian', object: { begins: ['onload'], ends: ['onunload'] } },
  { name: 'Electron', process: { callsBackOnce: ['whenReady'] } },
  { name: 'Commander', process: { callsBackOnce: ['action'] } },
  { name: 'yargs', process: { callsBackOnce: ['command'] } },
  { name: 'gulp', process: { callsBackOnce: ['task', 'series', 'parallel'] } },
  { name: 'Puppeteer', process: { runsElsewhere: ['evaluate', 'evaluateOnNewDocument'] } },
  { name: 'Playwright', process: { runsElsewhere: ['evaluate', 'addInitScript'] } },

  // Injectors
  {
    name: 'NestJS',
    object: {
      begins: ['onModuleInit', 'onApplicationBootstrap'],
      ends: ['onModuleDestroy', 'onApplicationShutdown'],
      singletons: ['Injectable', 'Controller', 'Module', 'Resolver'],
    },
  },
  { name: 'InversifyJS', object: { singletons: ['injectable'] } },
  { name: 'TypeDI', object: { singletons: ['Service'] } },
  { name: 'TSyringe', object: { singletons: ['singleton'] } },
  { name: 'typescript-ioc', object: { singletons: ['Singleton'] } },

  // Test runners
  {
    name: 'Mocha',
    tests: {
      begins: ['describe', 'it', 'specify', 'before', 'beforeEach', 'suite', 'test', 'setup', 'suiteSetup'],
      ends: ['after', 'afterEach', 'teardown', 'suiteTeardown'],
    },
  },
  {
    name: 'Jest',
    tests: {
      begins: ['describe', 'it', 'test', 'beforeAll', 'beforeEach'],
      ends: ['afterAll', 'afterEach'],
      mocks: ['jest.mock', 'jest.doMock', 'jest.useFakeTimers'],
      mockPackages: ['jest', '@jest'],
    },
  },
  {
    name: 'Vitest',
    tests: {
      begins: ['describe', 'suite', 'it', 'test', 'beforeAll', 'beforeEach'],
      ends: ['afterAll', 'afterEach'],
      mocks: ['vi.mock', 'vi.doMock', 'vi.useFakeTimers'],
      mockPackages: ['vitest', '@vitest'],
    },
  },
  {
    name: "Node's test runner",
    tests: {
      begins: ['describe', 'suite', 'it', 'test', 'before', 'beforeEach'],
      ends: ['after', 'afterEach'],
      mockPackages: ['node:test'],
    },
  },
  { name: 'Sinon', tests: { mockPackages: ['sinon'] } },
];
