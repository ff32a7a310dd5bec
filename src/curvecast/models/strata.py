"""Split a population into groups, and say who meets whom."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, reduce
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import NDArray

from curvecast.core.arrays import Floats, frozen
from curvecast.core.errors import CurvecastError, bad_input, suggest
from curvecast.core.text.formats import number
from curvecast.core.text.messages import join, msg, sentences
from curvecast.models.document import TomlDocument
from curvecast.models.inputs import read_number

MOST_GROUPS, MOST_LAYERS = 5_000, 12
#: Layers may miss a cell of the contact matrix by this share of it, or this many contacts, through rounding.
_ROUNDING = 0.02


@dataclass(frozen=True, eq=False)
class Stratum:
    """One way to divide the population. Group i meets group j's prevalence with the weight `mixing[i, j]`.

    layers: the weights in each setting, such as home or school. If there are any, they add up to `mixing`.
    """

    groups: tuple[str, ...]
    shares: Floats
    mixing: Floats
    layers: Mapping[str, Floats] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Strata:
    """All of a model's strata. Each combination of their groups is a cell; without strata there is one."""

    each: tuple[Stratum, ...] = ()

    @cached_property
    def cells(self) -> tuple[tuple[str, ...], ...]:
        return tuple(product(*(stratum.groups for stratum in self.each)))

    @cached_property
    def shares(self) -> Floats:
        """Return each cell's share of the population."""
        return _kronecker([np.ones(1), *(stratum.shares for stratum in self.each)])

    @property
    def layers(self) -> tuple[str, ...]:
        """Return the settings into which contacts are divided. At most one stratum has any."""
        return tuple(name for stratum in self.each for name in stratum.layers)

    def matrices(self, layer: str = "") -> list[Floats]:
        """Return each stratum's weights, for the contacts in one `layer` or else for all."""
        return [stratum.layers.get(layer, stratum.mixing) for stratum in self.each]

    def mixing(self, layer: str = "") -> Floats:
        """Return the weights between all cells, for the contacts in one `layer` or else for all."""
        return _kronecker([np.ones((1, 1)), *self.matrices(layer)])

    def share_of_contacts(self, layers: Sequence[str]) -> float:
        """Return the share of the whole population's contacts that are made in `layers`."""
        (stratum,) = (each for each in self.each if each.layers)
        made = sum(stratum.shares @ stratum.layers[name].sum(axis=1) for name in layers)
        return float(made / (stratum.shares @ stratum.mixing.sum(axis=1)))

    @property
    def groups(self) -> tuple[str, ...]:
        return tuple(group for stratum in self.each for group in stratum.groups)

    def select(self, groups: Sequence[str]) -> NDArray[np.int64]:
        """Return the cells in `groups`: their union within a stratum, and intersection across strata."""
        for group in groups:
            if group not in self.groups:
                problem = msg("There is no group “{name}”.", name=group)
                raise CurvecastError(sentences(problem, suggest(group, self.groups)))
        cells = np.zeros(1, dtype=np.int64)
        for stratum in self.each:
            chosen = [place for place, group in enumerate(stratum.groups) if group in groups]
            cells = np.add.outer(cells * len(stratum.groups), chosen or range(len(stratum.groups))).ravel()
        return cells


def _kronecker(factors: Sequence[Floats]) -> Floats:
    return reduce(lambda left, right: frozen(np.kron(left, right)), factors)


def read_strata(document: TomlDocument) -> Strata:
    strata: list[Stratum] = []
    for name in document.table(("strata",)):
        table = document.table(("strata", name), ("groups", "sizes", "contacts", "layers", "mobility"))
        with document.at("strata", name, "groups"):
            groups = _read_groups(table.get("groups"), Strata(tuple(strata)))
        with document.at("strata", name, "sizes"):
            shares = _read_shares(table.get("sizes", [1] * len(groups)), groups)
        if "layers" in table:
            strata.append(_layered(document, name, groups, shares, Strata(tuple(strata))))
            continue
        with document.at("strata", name, "mobility" if "mobility" in table else "contacts"):
            strata.append(Stratum(groups, shares, frozen(_read_mixing(table, shares))))
    return Strata(tuple(strata))


def _layered(
    document: TomlDocument, name: str, groups: tuple[str, ...], shares: Floats, earlier: Strata
) -> Stratum:
    """Return a stratum whose contacts are the sum of its layers, scaled as `_read_mixing` scales them."""
    keys = ("strata", name, "layers")
    table, entries, layers = document.table(keys[:2]), document.table(keys), {}
    if "mobility" in table:
        raise document.error(
            keys, msg("Give contacts or mobility, and put the other in a stratum of its own.")
        )
    if earlier.layers or not 0 < len(entries) <= MOST_LAYERS:
        raise document.error(keys, msg("Give 1 to {most} layers, all in one stratum.", most=MOST_LAYERS))
    for layer, entry in entries.items():
        with document.at(*keys, layer):
            if not layer.strip() or set(layer) & set("[],@="):
                raise bad_input("“{name}” cannot name a layer. Leave out [ ] , @ and =.", name=layer)
            layers[layer] = _read_matrix(entry, len(groups))
    total = np.sum(list(layers.values()), axis=0)
    with document.at(*keys):
        scale = _largest_eigenvalue(total)
    if "contacts" in table:
        with document.at("strata", name, "contacts"):
            _check_sum(total, _read_matrix(table["contacts"], len(groups)), groups)
    return Stratum(groups, shares, frozen(total / scale), {k: frozen(v / scale) for k, v in layers.items()})


def _check_sum(total: Floats, contacts: Floats, groups: tuple[str, ...]) -> None:
    """Refuse layers whose `total` is not the matrix of `contacts`."""
    for row, column in np.argwhere(np.abs(total - contacts) > _ROUNDING * contacts.clip(1)):
        raise bad_input(
            "The contacts of “{row}” with “{column}” are {contacts}, but the layers add up to {total}. Add a "
            "layer for what is missing, or leave contacts out, and their sum is used.",
            row=groups[row],
            column=groups[column],
            contacts=number(contacts[row, column]),
            total=number(total[row, column]),
        )


def _read_groups(entry: object, earlier: Strata) -> tuple[str, ...]:
    if not isinstance(entry, list) or not entry:
        raise bad_input("List the groups, or give a CSV matrix whose first row names them.")
    if len(entry) * len(earlier.cells) > MOST_GROUPS:
        raise bad_input("A model may have {most} groups in all. Merge some.", most=MOST_GROUPS)
    groups = tuple(str(group).strip() for group in entry)
    for place, group in enumerate(groups):
        if not group or set(group) & set("[],@="):
            raise bad_input("“{name}” cannot name a group. Leave out [ ] , @ and =.", name=group)
        if group in groups[:place] or group in earlier.groups:
            raise bad_input("Two groups are called “{name}”. Rename one.", name=group)
    return groups


def _read_shares(entry: object, groups: tuple[str, ...]) -> Floats:
    if isinstance(entry, Mapping):
        if missing := [group for group in groups if group not in entry]:
            raise bad_input("No size is given for {groups}.", groups=join(missing))
        entry = [entry[group] for group in groups]
    sizes = np.array([read_number(size) for size in entry] if isinstance(entry, list) else [])
    if len(sizes) != len(groups) or sizes.min() <= 0:
        raise bad_input("Give {n} sizes above 0, one for each group.", n=len(groups))
    return frozen(sizes / sizes.sum())


def _read_mixing(table: Mapping[str, Any], shares: Floats) -> Floats:
    """Return weights whose largest eigenvalue is 1, so that splitting a model leaves its R0 as it was."""
    if "contacts" in table and "mobility" in table:
        raise bad_input("Give contacts or mobility, and put the other in a stratum of its own.")
    if "contacts" in table:
        contacts = _read_matrix(table["contacts"], len(shares))
        return contacts / _largest_eigenvalue(contacts)
    if "mobility" in table:
        visits = _read_matrix(table["mobility"], len(shares))
        if not visits.diagonal().all():
            raise bad_input("The diagonal of the mobility matrix needs the people who stay, above 0.")
        visits /= visits.sum(axis=1, keepdims=True)
        present = visits.T * shares
        return frozen(visits @ (present / present.sum(axis=1, keepdims=True)))
    return np.tile(shares, (len(shares), 1))


def _read_matrix(entry: object, size: int) -> Floats:
    rows = entry if isinstance(entry, list) else []
    if len(rows) != size or any(not isinstance(row, list) or len(row) != size for row in rows):
        raise bad_input("The matrix needs {n} rows of {n} numbers, one for each group.", n=size)
    matrix = np.array([[read_number(cell) for cell in row] for row in rows])
    if matrix.min() < 0:
        raise bad_input("The matrix may hold no negative number.")
    return matrix


def _largest_eigenvalue(contacts: Floats) -> float:
    if not contacts.any(axis=1).all():
        raise bad_input("Every group needs some contacts, so the matrix may have no row of zeros.")
    return float(np.abs(np.linalg.eigvals(contacts)).max())
