"""The best circuit of each size, by growing and pruning, and the choice among them."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

import numpy as np

from ora2spice._arrays import Indices
from ora2spice.equivalent._least_squares import (
    EXACT,
    Groups,
    Objective,
    linearised,
    polished,
    reaches_dc,
)
from ora2spice.equivalent._moves import grown, pruned
from ora2spice.equivalent._tree import alike_terms

# The search sees this many samples, and only its results see them all.
_SAMPLES = 160
# So many circuits of each size are kept. Each gets as many insertions of a kind, and prunings.
_BREADTH, _PRUNINGS = 2, 3
# Up to this size the search is broader: that costs little, and decides the form of all the others.
_SMALL, _SMALL_BREADTH = 6, 5
# A new circuit gets the first number of steps, and the second if it then is within this factor of
# being kept.
_TRIAL_STEPS, _MORE_STEPS, _PROMISING = 8, 40, 1.5
# The first sweep over the sizes is always finished. Later ones end at this many steps, times the
# impedances that each evaluates: a few seconds, and the same circuit however busy the machine is.
_MOST_WORK = 9000
# An element has to divide the cost by the first factor, or within the tolerance by the second,
# which only one that is truly there does.
_WORTH, _WORTH_WITHIN = 1.03, 3.0
# Put at the best of many places, it also has to gain what so many samples' noise would by chance.
_CHANCE = 10.0
# A main value may be this share from the part's. Each further such share counts as an element.
_PLATEAU = 0.04
# An element that resonates with the main one below the band counts as so many.
_UNSEEN = 10
# Meeting the tolerance is worth so many elements. One that lies a group deeper, and so is harder
# to read, counts this much more.
_MEETING, _INTRICACY = 2.0, 0.3
# The search looks this many elements beyond the circuit that it would choose. It may grow to the
# second number whatever is allowed, since the best small circuit is often a larger one, pruned.
_LOOK_AHEAD, _LEAST_REACH = 6, 16
# Circuits whose costs are within this share are taken for forms of the same network.
_SAME = 0.01


def best_circuit(objective: Objective, starts: Iterable[Groups], most: int) -> Groups:
    """Return the circuit of at most `most` elements whose every element is worth its place."""
    coarse = objective.sampled(_telling_samples(objective))
    by_chance = np.exp(_CHANCE * objective.noisy / (2 * np.count_nonzero(coarse.weights)))
    table, expanded = _Table(coarse, max(most, _LEAST_REACH), max(_WORTH, by_chance)), set[Groups]()
    with np.errstate(all="ignore"):
        table.offer(starts)
        first, before = True, -1
        while before < len(expanded):
            before = len(expanded)
            for size in range(table.most + 1):
                for circuit in table.kept.get(size, ()):
                    if circuit in expanded or (not first and table.work > _MOST_WORK):
                        continue
                    expanded.add(circuit)
                    at = linearised(coarse, circuit, circuit.logarithms)
                    table.offer(pruned(coarse, circuit, at, _PRUNINGS))
                    leader = table.leaders()[0]
                    reach = objective.frame.size(leader.groups) + _LOOK_AHEAD * (
                        leader.cost > EXACT
                    )
                    if size < min(reach, table.most):
                        table.offer(grown(coarse, circuit, at, _breadth(size)))
            first = False
        allowed = [x for x in table.leaders() if objective.frame.size(x.groups) <= most]
        finals = [polished(objective, x, _MORE_STEPS)[0] for x in allowed[:_LOOK_AHEAD]]
        return _without_spares(objective, min(finals, key=table.price), table.price)


def _without_spares(
    objective: Objective, circuit: Groups, price: Callable[[Groups], float]
) -> Groups:
    """Prune for as long as that pays: the search may have ended before it came to that."""
    fewer = pruned(
        objective, circuit, linearised(objective, circuit, circuit.logarithms), _PRUNINGS
    )
    trials = (polished(objective, x, _MORE_STEPS)[0] for x in fewer)
    best = min([circuit, *(x for x in trials if reaches_dc(objective, x))], key=price)
    return best if best is circuit else _without_spares(objective, best, price)


@dataclass
class _Table:
    """The best circuits so far by their size, and the work that they took."""

    objective: Objective
    most: int
    worth: float
    kept: dict[int, list[Groups]] = field(default_factory=dict)
    work: int = 0

    def price(self, circuit: Groups) -> float:
        """Return its size and its cost together, in elements."""
        level = np.log(max(circuit.cost, EXACT))
        error = (
            _MEETING + level / np.log(self.worth) if level > 0 else level / np.log(_WORTH_WITHIN)
        )
        return self.objective.frame.size(circuit.groups) + self._oddity(circuit) + error

    def _oddity(self, circuit: Groups) -> float:
        """Return in elements how hard it is to read, and how far from what the part is made of."""
        main, oddity = self.objective.main, _INTRICACY * circuit.intricacy
        if main is None:
            return oddity
        own, lowest = (
            list(alike_terms(circuit.groups[0])),
            self.objective.hertz[self.objective.below],
        )
        ratios = (x.coefficient / main.coefficient for x in own if x.power == main.power)
        apart = min([1, *(abs(math.log(ratio)) for ratio in ratios)])
        square = (2 * np.pi * lowest) ** (2 * main.power) * main.coefficient
        unseen = sum(
            x.power == -main.power and (square / x.coefficient) ** main.power > 1 for x in own
        )
        return oddity + max(apart / _PLATEAU - 1, 0) + _UNSEEN * unseen

    def _rank(self, circuit: Groups) -> float:
        return max(circuit.cost, EXACT) * self.worth ** self._oddity(circuit)

    def leaders(self) -> list[Groups]:
        return sorted((rivals[0] for rivals in self.kept.values()), key=self.price)

    def offer(self, starts: Iterable[Groups]) -> None:
        """Polish each, and keep it if it is among the best of its size and beats smaller ones."""
        for start in starts:
            if (size := self.objective.frame.size(start.groups)) > self.most:
                continue
            rivals, room = self.kept.get(size, []), _breadth(size)
            smaller = [own[0] for count, own in self.kept.items() if count < size]
            bar = min(map(self._rank, [*smaller, *rivals[room - 1 :]]), default=np.inf)
            circuit, steps = polished(self.objective, start, _TRIAL_STEPS)
            if steps > _TRIAL_STEPS and self._rank(circuit) < _PROMISING * bar:
                circuit, more = polished(self.objective, circuit, _MORE_STEPS)
                steps += more
            self.work += steps * len(self.objective.ohms)
            twins = [x for x in rivals if abs(circuit.cost - x.cost) <= _SAME * x.cost + EXACT]
            plainest = all(self._oddity(circuit) < self._oddity(x) - _SAME for x in twins)
            better = self._rank(circuit) < bar and plainest
            if better and reaches_dc(self.objective, circuit):
                others = [x for x in rivals if x not in twins]
                self.kept[size] = sorted([*others, circuit], key=self._rank)[:room]


def _breadth(size: int) -> int:
    return _SMALL_BREADTH if size <= _SMALL else _BREADTH


def _telling_samples(objective: Objective) -> Indices:
    """Spread half of the samples evenly over the data's own, and half along its curve."""
    count = len(objective.hertz)
    if count <= _SAMPLES:
        return np.arange(count)
    trust = objective.weights[:, :, 0]
    trust = trust / np.median(trust[trust > 0])
    trust = np.minimum(trust[:, 1:], trust[:, :-1]).clip(0, 1)
    lengths = (
        np.abs(np.log(objective.ohms[:, 1:] / objective.ohms[:, :-1])).clip(0, 1) * trust
    ).sum(axis=0)
    along = np.r_[0, np.cumsum(lengths + lengths.mean() * trust.any(axis=0) + np.finfo(float).eps)]
    places = np.searchsorted(along, np.linspace(0, along[-1], _SAMPLES)).clip(0, count - 1)
    return np.union1d(places, np.arange(objective.below + 1))
