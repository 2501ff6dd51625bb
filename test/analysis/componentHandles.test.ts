// What components keep. The libraries are cut down to the declarations that the analysis goes by.
import assert from 'node:assert/strict';
import { Workspace } from '../../src/project/workspace.ts';
import { tempProject, textsIn } from '../support/projects.ts';
import { assertAsAnnotated } from './annotated.ts';

const LIBRARIES = {
  three: `
    export class BufferGeometry { dispose(): void; computeBoundingBox(): void }
    export class BoxGeometry extends BufferGeometry {}
    export class Material { dispose(): void }
    export class WebGLRenderTarget { width: number; dispose(): void }
    export class Mesh { constructor(geometry: BufferGeometry, material: Material); geometry: BufferGeometry; material: Material }`,
  editor: `
    export class Editor { constructor(host?: unknown); focus(): void; destroy(): void }
    export function adopt(editor: Editor): void;`,
  'chart.js': `export class Chart { constructor(canvas: unknown); destroy(): void }`,
  echarts: `
    export interface EChartsType { resize(): void; dispose(): void }
    export function init(host: unknown): EChartsType;`,
  leaflet: `
    export class Map { setZoom(zoom: number): this; remove(): this }
    export function map(host: unknown): Map;`,
  'maplibre-gl': `export class Map { on(event: string, listener: () => void): void; resize(): this; remove(): void }`,
  store: `export const store: { subscribe(listener: () => void): () => void };`,
  vue: `
    export function shallowRef<T>(): { value: T | undefined };
    export function onMounted(hook: () => unknown): void;
    export function onUnmounted(hook: () => unknown): void;
    export function watch(source: unknown, callback: () => void): () => void;`,
};

const files = textsIn('test/analysis/componentHandles/fixtures');

describe('handles in components', () => {
  const workspace = new Workspace();
  const project = tempProject(
    Object.fromEntries([
      ...Object.entries(files).map(([name, text]) => [`src/${name}`, text]),
      ...Object.entries(LIBRARIES).map(([name, text]) => [`src/node_modules/${name}/index.d.ts`, text]),
    ]),
    { compilerOptions: { lib: ['esnext', 'dom'], jsx: 'react-jsx' } },
  );
  after(() => workspace.close());

  for (const name of Object.keys(files)) {
    it(name, () => {
      const path = project.path(`src/${name}`);
      assert.deepEqual(workspace.compilerErrors(path), []);
      assertAsAnnotated(workspace.check(path));
    });
  }
});
