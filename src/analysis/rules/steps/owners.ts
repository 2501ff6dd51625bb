// What an owner leaves behind does not pile up if there is only one such owner.
import { isSingleton } from '../../lifetimes/process.ts';
import { mayHaveOneOwner } from '../../registrations/occasions.ts';
import { classOfThis } from '../../syntax/nodes.ts';
import { isAtOwnersEnd } from '../circumstances.ts';
import { keepsProcessAlive } from '../consequences.ts';
import type { Step } from './step.ts';

export const LASTING_OWNERS: readonly Step[] = [
  // `function App() { useEffect(() => { addEventListener('resize', layOut); }, []); }`
  {
    name: 'owner-may-last',
    because:
      'its object or component is not seen to be made more than once, and may last as long as the page or process',
    to: 'info',
    applies: (subject) => isAtOwnersEnd(subject) && mayHaveOneOwner(subject.node, subject.usesOf, subject.texts),
  },
  // `export const badge = new Badge();`, whose `dispose()` misses a listener
  {
    name: 'one-of-a-kind',
    because: 'its object is made only once, so nothing piles up',
    to: 'info',
    applies: ({ model, finding: { rule, subject }, node, resource }) => {
      const owner = rule === 'unreleased-field' ? classOfThis(node) : undefined;
      const isRefilled = subject.type === 'use' || (subject.type === 'field' && subject.problem === 'overwritten');
      return !!owner && !isRefilled && !(resource && keepsProcessAlive(resource.kind)) && isSingleton(owner, model);
    },
  },
];
