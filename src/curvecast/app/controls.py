"""Controls whose values are held by option name, so that they outlast a change of step or language."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any
from uuid import uuid4

import streamlit as st

from curvecast.app.wording import label
from curvecast.core.text.i18n import tr
from curvecast.core.text.messages import current_language

Options = dict[str, Any]


@dataclass(frozen=True)
class Controls:
    """The values of a set of controls, `held` by option name.

    Most methods draw the control of the option `name`. `held` is up to date before any is drawn.
    """

    held: Options = field(default_factory=dict)
    _id: str = field(default_factory=lambda: uuid4().hex)
    _parts: dict[str, "Controls"] = field(default_factory=dict)

    def given(self, *names: str) -> Options:
        """Return those of the named options that have been set."""
        return {name: self.held[name] for name in names if self.held.get(name) not in (None, "", [])}

    def listed(self, name: str) -> list[object]:
        """Return the values of an option that may have several."""
        return _listed(self.held.get(name))

    def part(self, name: str, **start: object) -> "Controls":
        """Return a separate set of controls for one step or place, with these values at the `start`."""
        return self._parts.setdefault(name, Controls(start))

    def pick(
        self,
        name: str,
        choices: Mapping[str, str] | Iterable[str],
        empty: str = "",
        title: str = "",
        **more: Any,
    ) -> None:
        """Draw a list to choose one value from. It shows `empty` while none is chosen."""
        value = str(self.held[name]) if self.given(name) else None
        titles = _titles(choices, [value] if value else [])
        more |= {"placeholder": empty or tr("As found"), **self._bound(name, value)}
        st.selectbox(title or label(name), list(titles), None, lambda each: titles.get(each, each), **more)

    def several(self, name: str, choices: Mapping[str, str] | Iterable[str], empty: str) -> None:
        """Draw a list to choose any number of values from."""
        values = list(map(str, self.listed(name)))
        titles = _titles(choices, values)
        more = {"placeholder": empty, "select_all": False, **self._bound(name, values)}
        st.multiselect(label(name), list(titles), format_func=titles.__getitem__, **more)

    def text(self, name: str, example: str = "", **more: Any) -> None:
        value = ",".join(map(str, self.listed(name)))
        st.text_input(label(name), placeholder=example, **self._bound(name, value), **more)

    def whole(self, name: str, least: int, most: int = 10**11, **more: Any) -> None:
        """Draw a box for a whole number.

        A saved value of another sort, such as the name of a column, stays in force until one is typed.
        """
        value = self.held.get(name)
        shown = int(value) if isinstance(value, int | float) and least <= value <= most else None
        if shown is None and value is not None:
            more["placeholder"] = str(value).replace("\\", "/").rpartition("/")[2]
        st.number_input(label(name), least, most, None, **self._bound(name, shown), **more)

    def percent(self, name: str) -> None:
        st.number_input(label(name), 0.0, 100.0, None, 0.5, "%g", **self._bound(name, self.held.get(name)))

    def slider(self, name: str, least: int, most: int, **more: Any) -> None:
        st.slider(label(name), least, most, **self._bound(name, self.held[name]), **more)

    def switch(self, name: str, title: str = "", **more: Any) -> None:
        st.toggle(title or label(name), **self._bound(name, bool(self.held.get(name))), **more)

    def one_of(self, name: str, title: str, titles: Mapping[str, str]) -> str:
        """Draw a row of buttons, of which one is always down, and return its value."""
        value = str(self.held.setdefault(name, next(iter(titles))))
        st.pills(
            title,
            list(titles),
            format_func=titles.__getitem__,
            required=True,
            label_visibility="collapsed",
            wrap=True,
            **self._bound(name, value),
        )
        return value

    def menu(
        self,
        name: str,
        title: str,
        titles: Mapping[str, str],
        value: str,
        keep: Callable[[Any], None] | None = None,
        **more: Any,
    ) -> None:
        """Draw a list that shows `value`. This and the next two are for what is not an option by itself."""
        bound = self._showing(name, value, keep or (lambda chosen: self.held.update({name: chosen})))
        st.selectbox(title, list(titles), list(titles).index(value), titles.__getitem__, **bound, **more)

    def box(self, name: str, title: str, value: str, keep: Callable[[str], None]) -> None:
        st.text_input(title, value, **self._showing(name, value, keep))

    def toggle(self, name: str, title: str, value: bool, keep: Callable[[bool], None]) -> None:
        st.toggle(title, value, **self._showing(name, value, keep))

    def levels(self, name: str, **more: Any) -> None:
        """Draw a box for each number, and an empty one for the next."""
        levels = [float(each) for each in self.listed(name) if isinstance(each, int | float)]
        for at, level in enumerate([*levels, None]):

            def keep(value: float | None, at: int = at) -> None:
                self.held[name] = [*levels[:at], *([] if value is None else [value]), *levels[at + 1 :]]

            title = tr("Another level") if at else label(name)
            bound = self._bound(f"{name} {at}", level, keep)
            st.number_input(title, value=None, step=1.0, format="%g", **bound, **more)

    def _showing(self, name: str, value: object, keep: Callable[[Any], None]) -> Options:
        """Return the arguments of a widget whose default is `value`, and which is replaced when that changes.

        A browser may send a widget's default back as the page is redrawn, which must not count as a change.
        """
        key = f"{self._id} {current_language()} {name} {value}"

        def changed() -> None:
            if st.session_state[key] != value:
                keep(st.session_state[key])

        return {"key": key, "on_change": changed}

    def _bound(self, name: str, value: object, keep: Callable[[Any], None] | None = None) -> Options:
        """Return the widget arguments that show `value`, and pass each change to `keep` or else to `held`."""
        key = f"{self._id} {current_language()} {name}"
        if key not in st.session_state or st.session_state[key] != value:
            st.session_state[key] = value

        def changed() -> None:
            typed = st.session_state[key]
            return keep(typed) if keep else self.held.update({name: typed})

        return {"key": key, "on_change": changed}


def _titles(choices: Mapping[str, str] | Iterable[str], chosen: Iterable[str]) -> dict[str, str]:
    """Return each choice's title. What was `chosen` stays on offer, so that nothing is in force unseen."""
    titles = dict(choices) if isinstance(choices, Mapping) else {each: each for each in choices}
    return titles | {each: each for each in chosen if each not in titles}


def _listed(value: object) -> list[object]:
    if isinstance(value, Mapping):
        return [f"{column}={each}" for column, values in value.items() for each in _listed(values)]
    return value if isinstance(value, list) else [] if value in (None, "") else [value]
