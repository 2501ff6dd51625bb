import { borrowedRelease } from './borrowedRelease.ts';
import { droppedUndoing } from './droppedUndoing.ts';
import { finallyTower } from './finallyTower.ts';
import { forgottenHandles } from './forgottenHandles.ts';
import { leakOnThrow } from './leakOnThrow.ts';
import { leftHandles } from './leftHandles.ts';
import { leftovers } from './leftovers.ts';
import { listedTimers } from './listedTimers.ts';
import { maskedError } from './maskedError.ts';
import { pipedSource } from './pipedSource.ts';
import { pooledListeners } from './pooledListeners.ts';
import { preferUsing } from './preferUsing.ts';
import { ranked } from './ranking.ts';
import { repeatedSubscriptions } from './repeatedSubscriptions.ts';
import type { Rule } from './rule.ts';
import { skippedCleanup } from './skippedCleanup.ts';
import { unawaitedRelease } from './unawaitedRelease.ts';
import { unpairedCall } from './unpairedCall.ts';
import { unreleasedField } from './unreleasedField.ts';
import { unreleasedResource } from './unreleasedResource.ts';
import { useAfterRelease } from './useAfterRelease.ts';

const RULES: readonly Rule[] = [
  unreleasedResource,
  leakOnThrow,
  unreleasedField,
  leftovers,
  leftHandles,
  forgottenHandles,
  droppedUndoing,
  repeatedSubscriptions,
  pooledListeners,
  listedTimers,
  useAfterRelease,
  borrowedRelease,
  unpairedCall,
  pipedSource,
  skippedCleanup,
  unawaitedRelease,
  maskedError,
  finallyTower,
  preferUsing,
];

export const ALL_RULES: readonly Rule[] = RULES.map(
  (rule) => (context) => rule(context).map((finding) => ranked(context, finding)),
);
