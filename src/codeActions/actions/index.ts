import type { Action } from '../action.ts';
import { addDisposal } from './addDisposal.ts';
import { awaitRelease } from './awaitRelease.ts';
import { awaitReturn } from './awaitReturn.ts';
import { closeEach } from './closeEach.ts';
import { endAsyncEffect } from './endAsyncEffect.ts';
import { flattenTry } from './flattenTry.ts';
import { guardCollection, registerEachMember } from './guardCollection.ts';
import { guardResource } from './guardResource.ts';
import { keepForTeardown } from './keepForTeardown.ts';
import { moveInitializers } from './moveInitializers.ts';
import { releaseBeforeLoss } from './releaseBeforeLoss.ts';
import { releaseInCleanUp } from './releaseInCleanUp.ts';
import { releaseInTurn } from './releaseInTurn.ts';
import { releaseOnSettling } from './releaseOnSettling.ts';
import { releaseOnUnmount } from './releaseOnUnmount.ts';
import { releasePrevious } from './releasePrevious.ts';
import { removeBySignal, shareSignal } from './removeBySignal.ts';
import { runAllReleases } from './runAllReleases.ts';
import { takeUntilEnd } from './takeUntilEnd.ts';
import { undoInFinally } from './undoInFinally.ts';
import { undoRegistration } from './undoRegistration.ts';
import { usePipeline } from './usePipeline.ts';
import { wrapInTryFinally } from './wrapInTryFinally.ts';

/** In order of preference, where several answer one finding. */
export const ACTIONS: readonly Action[] = [
  awaitRelease,
  awaitReturn,
  endAsyncEffect,
  shareSignal,
  undoRegistration,
  removeBySignal,
  releaseInCleanUp,
  releaseOnUnmount,
  takeUntilEnd,
  keepForTeardown,
  usePipeline,
  releaseBeforeLoss,
  releaseOnSettling,
  addDisposal,
  releasePrevious,
  moveInitializers,
  flattenTry,
  guardCollection,
  registerEachMember,
  runAllReleases,
  guardResource,
  closeEach,
  wrapInTryFinally,
  undoInFinally,
  releaseInTurn,
];

/**
 * Where several findings want one function, these go first, since a rewrite keeps whatever the code does, faults
 * included. The others go from the top down, so that an outer scope is in place before an inner one hides its code.
 */
export const MENDS: ReadonlySet<Action> = new Set([
  awaitRelease,
  awaitReturn,
  endAsyncEffect,
  shareSignal,
  undoRegistration,
  removeBySignal,
  releaseInCleanUp,
  releaseOnUnmount,
  takeUntilEnd,
  keepForTeardown,
  usePipeline,
  releaseBeforeLoss,
  releaseOnSettling,
  addDisposal,
  releasePrevious,
  moveInitializers,
  runAllReleases,
  releaseInTurn,
]);
