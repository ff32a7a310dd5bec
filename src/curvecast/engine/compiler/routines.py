"""Write a model's work for one day as routines: formulas for the new values of some rows of the sheet.

A day is `opening`, then the `step` routines until none of it is left, then `closing`. Steps never cross
midnight, so nothing that changes on a given day can be stepped over. With strata, the cells exchange their
infectious counts between one step routine and the next.
"""

from collections.abc import Collection, Mapping, Sequence
from functools import reduce
from typing import Literal, TypeAlias

from curvecast.engine.analysis.contacts import with_contacts
from curvecast.engine.compiler.autodiff import tangents
from curvecast.engine.compiler.memory_layout import CONTROLS, Layout, met, moving, output, own, rate, tangent
from curvecast.engine.kernels.status import Status
from curvecast.models.expression import (
    ONE,
    ZERO,
    Node,
    apply,
    greatest,
    least,
    substitute,
    symbol,
    total,
    walk,
    where,
)
from curvecast.models.system import TIME, TRANSMISSION, layer_factor

Routine: TypeAlias = dict[str, Node]
#: With "rates", a step only works out the flows' rates, for a stochastic run to draw from. With "leap",
#: it works out the probabilities of a tau-leap, for the particle filter.
Method: TypeAlias = Literal["continuous", "daily", "rates", "leap"]

# Cash and Karp's Runge-Kutta pair of orders 5 and 4. It carries no slope over from the step before, which
# suits rates that may change every day. The ends are read a hair inside the step, so that a condition on
# time that turns at midnight is the same throughout.
_MOMENTS = (1e-10, 1 / 5, 3 / 10, 3 / 5, 1 - 1e-10, 7 / 8)
_STAGE_WEIGHTS = (
    (),
    (1 / 5,),
    (3 / 40, 9 / 40),
    (3 / 10, -9 / 10, 6 / 5),
    (-11 / 54, 5 / 2, -70 / 27, 35 / 27),
    (1631 / 55296, 175 / 512, 575 / 13824, 44275 / 110592, 253 / 4096),
)
_FIFTH_ORDER = (37 / 378, 0, 250 / 621, 125 / 594, 0, 512 / 1771)
_FOURTH_ORDER = (2825 / 27648, 0, 18575 / 48384, 13525 / 55296, 277 / 14336, 1 / 4)
#: Doubling a step multiplies its error by 32.
_ERROR_TO_DOUBLE = 1 / 40
#: As shares of the population: the floor of the allowed error, and a negative count that is only rounding.
_FLOOR, _ROUNDING = 1e-15, 1e-10
_TINY = 1e-100
#: A leap's arrivals are drawn from so many people outside that they are as good as Poisson.
OUTSIDE = 1e10

_day, _left, _going, _step, _error, _status, _tolerance, _floor, _share = map(symbol, CONTROLS)


def write_routines(layout: Layout, method: Method) -> list[Routine]:
    """Return the routines for the start, a day's opening, its closing, and then those of a step."""
    writer = _RoutineWriter(layout)
    step = {
        "continuous": writer.runge_kutta,
        "daily": writer.whole_day,
        "rates": writer.rates_only,
        "leap": writer.leap,
    }[method]()
    routines = [writer.start(), writer.opening(), writer.closing(), *writer.earlier, step]
    return [_with_tangents(routine, layout) for routine in routines] if layout.derivatives else routines


class _RoutineWriter:
    """A builder of one model's routines."""

    def __init__(self, layout: Layout) -> None:
        self.system, self.stratified = layout.system, layout.stratified
        self.state = {name: symbol(name) for name in self.system.compartments}
        self.share = _share if self.stratified else ONE
        #: The step's finished routines, and the rows that the one being written must keep for later ones.
        self.earlier: list[Routine] = []
        self.kept: Routine = {}

    def start(self) -> Routine:
        initial = self.system.initial
        state = self.state | dict(zip(initial, self.in_cell(list(initial.values()), _day), strict=True))
        sound = _all_above(state.values(), -_ROUNDING * _size(state))
        return {**_not_negative(state), _status.name: where(sound, 0, Status.BAD_START)}

    def opening(self) -> Routine:
        return {
            **self.outputs(of_flows=False),
            **{moving(flow.name): ZERO for flow in self.system.flows},
            _left.name: _going,
            _floor.name: _FLOOR * (_size(self.state) + 1e-3),
        }

    def closing(self) -> Routine:
        moved = {flow.name: symbol(moving(flow.name)) for flow in self.system.flows}
        size = _size(self.state | moved)
        status = where(_all_above(self.state.values(), -_ROUNDING * size), 0, Status.OVERDRAWN)
        status = where(_all_above(moved.values(), -_ROUNDING * size), status, Status.BACKWARD)
        status = where(size < 1e300, status, Status.NOT_FINITE)
        moved, outputs = _not_negative(moved), self.outputs(of_flows=True)
        return {
            **_not_negative(self.state),
            **moved,
            **dict(zip(outputs, substitute(list(outputs.values()), moved), strict=True)),
            _day.name: _day + 1,
            _status.name: where(_status, _status, status),
        }

    def runge_kutta(self) -> Routine:
        """Return the routine that tries a step.

        Its length is a power of two, halved if the error is too large.
        """
        length = least(_step, _left)
        stages: list[dict[str, Node]] = []
        for stage, (moment, weights) in enumerate(zip(_MOMENTS, _STAGE_WEIGHTS, strict=True)):
            state = self.state
            for weight, earlier in zip(weights, stages, strict=True):
                state = {name: state[name] + weight * self.net(name, earlier) for name in state}
            found = self.flows(state, _day + (1 - _left + moment * length), length)
            stages.append({flow: self.keep(rate(flow, stage), node) for flow, node in found.items()})
        moved = _weighted_sum(_FIFTH_ORDER, stages)
        missed = _weighted_sum([a - b for a, b in zip(_FIFTH_ORDER, _FOURTH_ORDER, strict=True)], stages)
        error = total(
            abs(self.net(name, missed)) * (1 / self.allowed_error(name, stages[0])) for name in state
        )
        error = self.keep(_error.name, error)
        self.exchange()
        good = error <= 1
        longer = where(error < _ERROR_TO_DOUBLE, least(greatest(2 * length, _step), 1), _step)
        return {
            **{name: where(good, new, symbol(name)) for name, new in self.after(moved).items()},
            _left.name: where(good, _left - length, _left),
            _step.name: where(_left, where(good, longer, 0.5 * length), _step),
            _error.name: error,
        }

    def allowed_error(self, name: str, first: Mapping[str, Node]) -> Node:
        """Return the error that a step may make in a compartment, given the flows of its `first` stage.

        It is a share of the count however small that is, since a trace of infection can grow into the next
        wave. Only the susceptible, and a compartment that is still empty, have a floor.
        """
        count = self.state[name]
        floor = _floor if name in self.system.roles.susceptible else where(count, _TINY, _floor)
        return _tolerance * (abs(count) + abs(self.net(name, first))) + floor

    def whole_day(self) -> Routine:
        """Move a day's flows at once. Exits that would overdraw a compartment share what it holds."""
        moved = self.flows(self.state, _day)
        for name, count in self.state.items():
            exits = [flow.name for flow in self.system.flows if flow.source == name]
            wanted = total(moved[flow] for flow in exits)
            moved |= {
                flow: where(wanted > count, count * (moved[flow] / wanted), moved[flow]) for flow in exits
            }
        return {**self.after(moved), _left.name: ZERO}

    def rates_only(self) -> Routine:
        return {rate(flow): node for flow, node in self.flows(self.state, _day + (1 - _left)).items()}

    def leap(self) -> Routine:
        """Return the routine for a tau-leap: each flow's expected moves, and its probability for each person.

        The probability goes in the flow's own row. It is for those whom the earlier flows have left, so that
        a chain of binomials makes a multinomial. Rates are those of the step's midpoint, unless the model
        moves by whole days.
        """
        time = _day + (1 - _left)
        moves = self.flows(self.state, time, _step)
        if self.system.stepping != "daily":
            moves = {flow: self.keep(rate(flow, 1), node) for flow, node in moves.items()}
            midpoint = {name: count + 0.5 * self.net(name, moves) for name, count in self.state.items()}
            moves = self.flows(_not_negative(midpoint), time + 0.5 * _step, _step)
        sound = _all_above(moves.values(), ZERO) * (_size(moves) < OUTSIDE)
        routine = {_status.name: where(sound, _status, Status.NOT_FINITE), _left.name: _left - _step}
        for source, people in [*self.state.items(), (None, OUTSIDE * ONE)]:
            exits = [flow.name for flow in self.system.flows if flow.source == source]
            wanted = {flow: where(sound * people, moves[flow], 0) for flow in exits}
            among = greatest(total(wanted.values()), people)
            for flow, expected in wanted.items():
                routine |= {rate(flow): expected, flow: expected / (greatest(among, expected) + _TINY)}
                among = among - expected
        return routine

    def flows(self, state: Mapping[str, Node], time: Node, length: Node = ONE) -> dict[str, Node]:
        """Return the people whom each flow would move in `length` days at its rate in `state`.

        A cell follows the model as if it were the whole population, scaled down to its share.
        """
        roles = self.system.roles
        whole = {name: count * (1 / self.share) for name, count in state.items()} | {TIME: time}
        mixed = roles.infectious if self.stratified else ()
        for name in mixed:
            self.keep(own(name), whole[name])
        self.exchange()
        layers = self.system.strata.layers
        by_layer = {
            met(name): total(symbol(layer_factor(layer)) * symbol(met(name, layer)) for layer in layers)
            for name in mixed
            if layers
        }
        rates = {}
        for flow in self.system.flows:
            formula = flow.rate
            if flow.name in roles.contacts:
                formula = symbol(TRANSMISSION) * with_contacts(formula, mixed)
            regrouped = _regrouped(self.share * formula * length, [*whole, *map(met, mixed)])
            rates[flow.name] = substitute([regrouped], whole | by_layer)[0]
        return rates

    def keep(self, row: str, value: Node) -> Node:
        """Return `value` in a form that outlasts an exchange."""
        if not self.stratified:
            return value
        self.kept[row] = substitute([value], self.kept)[0]
        return symbol(row)

    def exchange(self) -> None:
        """End the routine, for the cells to mix their infectious counts and agree on the largest error."""
        if self.stratified:
            self.earlier.append(self.kept)
            self.kept = {}

    def net(self, compartment: str, amounts: Mapping[str, Node]) -> Node:
        """Return what a compartment gains, less what it loses, when the flows move these `amounts`."""
        flows = self.system.flows
        gained = total(amounts[flow.name] for flow in flows if flow.target == compartment)
        return gained - total(amounts[flow.name] for flow in flows if flow.source == compartment)

    def after(self, moved: Mapping[str, Node]) -> Routine:
        """Return the compartments and the day's flows once these amounts have `moved`."""
        state = {name: count + self.net(name, moved) for name, count in self.state.items()}
        return state | {moving(flow): symbol(moving(flow)) + amount for flow, amount in moved.items()}

    def outputs(self, *, of_flows: bool) -> Routine:
        chosen = {
            output(n): each.formula for n, each in self.system.outputs.items() if each.is_flow == of_flows
        }
        return dict(zip(chosen, self.in_cell(list(chosen.values()), _day), strict=True))

    def in_cell(self, formulas: Sequence[Node], time: Node) -> list[Node]:
        """Return the cell's part of formulas that are written for the whole population."""
        counts = [*self.state, *(flow.name for flow in self.system.flows)]
        whole = {name: symbol(name) / self.share for name in counts} | {TIME: time}
        return [self.share * node for node in substitute(formulas, whole)]


def _size(counts: Mapping[str, Node]) -> Node:
    return total(counts.values())


def _all_above(counts: Collection[Node], lowest: Node) -> Node:
    return reduce(least, counts) >= lowest


def _not_negative(counts: Mapping[str, Node]) -> Routine:
    return {name: greatest(count, 0) for name, count in counts.items()}


def _weighted_sum(weights: Sequence[float], stages: Sequence[Mapping[str, Node]]) -> dict[str, Node]:
    return {
        flow: total(weight * stage[flow] for weight, stage in zip(weights, stages, strict=True))
        for flow in stages[0]
    }


def _regrouped(product: Node, varying: Collection[str]) -> Node:
    """Multiply the factors that hold for a whole step first, so that its stages share them."""
    parts: dict[Node, tuple[Node, Node]] = {}
    for node in walk([product]):
        steady, rest = ([parts[each][side] for each in node.arguments] for side in (0, 1))
        if node.name not in varying and all(each is ONE for each in rest):
            parts[node] = node, ONE
        elif node.operation in "*/":
            parts[node] = apply(node.operation, *steady), apply(node.operation, *rest)
        else:
            parts[node] = ONE, node
    return apply("*", *parts[product])


def _with_tangents(routine: Routine, layout: Layout) -> Routine:
    changes = {row: symbol(tangent(row)) for row in layout.rows if row not in CONTROLS}
    rows = [row for row in routine if row not in CONTROLS]
    derivatives = tangents([routine[row] for row in rows], changes)
    return routine | dict(zip(map(tangent, rows), derivatives, strict=True))
