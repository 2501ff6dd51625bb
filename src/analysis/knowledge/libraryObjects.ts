// Objects of libraries that the catalog does not list, known by the method that ends them.
import type { Kind } from './kind.ts';
import { exactly, matching, type NameSet } from './nameSet.ts';

/** A library gives an object one of these only if there is something to undo. */
export const ENDS_LIBRARY_OBJECT: NameSet = exactly('dispose', 'destroy');

/** three.js never frees what it has sent to the graphics card, and none of its objects disposes another. */
export const GPU_PACKAGES: readonly string[] = ['three', 'three-stdlib'];
/** The classes there whose `dispose` frees something. */
export const GPU_CLASS: NameSet = matching(
  /(Geometry|Material|Texture|RenderTarget|Renderer|Generator|Composer|Controls)$/,
);
/** Of those, the ones that hold nothing until they are drawn. */
export const HOLDS_ONCE_DRAWN: NameSet = matching(/(Geometry|Material|Texture)$/);
/** Members that hold a class of that name. */
export const PART_OF_MESH: NameSet = exactly('geometry', 'material');
/** Classes that draw what they are given. */
export const DRAWS: NameSet = matching(/(Mesh|Line2?|LineSegments2?|LineLoop|Points|Sprite|Material)$/);

/** The exception: it disposes the target that it is given. */
export const OWNS_ARGUMENT: NameSet = matching(/Composer$/);
/** A loader's methods, which give a new texture. */
export const LOADS: NameSet = exactly('load', 'loadAsync');

export function isGpuKind({ packages }: Kind): boolean {
  return packages === GPU_PACKAGES;
}
