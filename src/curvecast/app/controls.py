"""Controls whose values are held by option name, so that they outlast a change of step or language."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any
from uuid import uuid4

import streamlit as st

from curvecast.app.wording import label
from curvecast.core.text.i18n import tr
from curvecast.core.text.messages import current_language

Options = dict[str, Any]
#: A function that takes a control's new value, if that is not simply to be held under its name.
Keep = Callable[[Any], None] | None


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
        """Return a separate set of controls for a step, disease or place, with these values to `start`."""
        part = self._parts.setdefault(name, Controls())
        part.held.update(start | part.held)
        return part

    def as_dict(self) -> Options:
        """Return the values held here and in every part, leaving out the parts that hold none."""
        parts = {name: each for name, part in self._parts.items() if (each := part.as_dict())}
        return {name: each for name, each in {"values": self.held, "parts": parts}.items() if each}

    @classmethod
    def from_dict(cls, kept: Mapping[str, Any]) -> "Controls":
        parts = {name: cls.from_dict(each) for name, each in kept.get("parts", {}).items()}
        return cls(dict(kept.get("values", {})), _parts=parts)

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
        more |= {"placeholder": empty or tr("As found"), **self._bound(name, value, default=None)}
        st.selectbox(title or label(name), list(titles), None, lambda each: titles.get(each, each), **more)

    def several(
        self, name: str, choices: Mapping[str, str] | Iterable[str], empty: str, title: str = ""
    ) -> None:
        """Draw a list to choose any number of values from."""
        values = list(map(str, self.listed(name)))
        titles = _titles(choices, values)
        more = {"placeholder": empty, "select_all": False, **self._bound(name, values, default=values)}
        st.multiselect(title or label(name), list(titles), values, titles.__getitem__, **more)

    def text(self, name: str, example: str = "", **more: Any) -> None:
        self.box(name, label(name), ",".join(map(str, self.listed(name))), placeholder=example, **more)

    def whole(self, name: str, least: int, most: int = 10**11, **more: Any) -> None:
        """Draw a box for a whole number.

        A saved value of another sort, such as the name of a column, stays in force until one is typed.
        """
        value = self.held.get(name)
        shown = int(value) if isinstance(value, int | float) and least <= value <= most else None
        if shown is None and value is not None:
            more["placeholder"] = str(value).replace("\\", "/").rpartition("/")[2]
        st.number_input(label(name), least, most, None, **self._bound(name, shown, default=None), **more)

    def percent(self, name: str) -> None:
        bound = self._bound(name, self.held.get(name), default=None)
        st.number_input(label(name), 0.0, 100.0, None, 0.5, "%g", **bound)

    def slider(self, name: str, least: int, most: int, **more: Any) -> None:
        value = self.held[name]
        st.slider(label(name), least, most, value, **self._bound(name, value, default=value), **more)

    def switch(self, name: str, title: str = "", **more: Any) -> None:
        self.toggle(name, title or label(name), bool(self.held.get(name)), **more)

    def one_of(self, name: str, title: str, titles: Mapping[str, str], keep: Keep = None) -> str:
        """Draw a row of buttons, of which one is always down, and return its value."""
        value = str(self.held[name]) if self.held.get(name) in titles else next(iter(titles))
        st.pills(
            title,
            list(titles),
            default=value,
            format_func=titles.__getitem__,
            required=True,
            label_visibility="collapsed",
            wrap=True,
            **self._bound(name, value, keep, default=value),
        )
        return value

    def menu(
        self, name: str, title: str, titles: Mapping[str, str], value: str, keep: Keep = None, **more: Any
    ) -> None:
        """Draw a list that shows `value`. This and the next three are for what is not an option by itself."""
        more |= self._bound(name, value, keep, default=value)
        st.selectbox(title, list(titles), list(titles).index(value), titles.__getitem__, **more)

    def box(self, name: str, title: str, value: str, keep: Keep = None, **more: Any) -> None:
        st.text_input(title, value, **self._bound(name, value, keep, default=value), **more)

    def toggle(self, name: str, title: str, value: bool, keep: Keep = None, **more: Any) -> None:
        st.toggle(title, value, **self._bound(name, value, keep, default=value), **more)

    def levels(
        self, name: str, title: str, levels: list[float], keep: Callable[[list[float]], None], **more: Any
    ) -> None:
        """Draw a box for each number, and an empty one for the next."""
        for at, level in enumerate([*levels, None]):

            def changed(value: float | None, at: int = at) -> None:
                keep([*levels[:at], *([value] if value else []), *levels[at + 1 :]])

            bound = self._bound(f"{name} {at}", level, changed, default=None)
            st.number_input(
                tr("Another threshold") if at else title, 0.0, None, None, 1.0, "%g", **bound, **more
            )

    def _bound(self, name: str, value: object, keep: Keep = None, *, default: object) -> Options:
        """Return the widget arguments that show `value`, and pass each change to `keep` or else to `held`.

        A browser that draws a widget afresh sends back its `default`, which must not count as a change. So a
        widget's default is `value` itself. One that can be emptied must have None, and is told its value
        every time.
        """
        key = f"{self._id} {current_language()} {name}"
        if default != value or st.session_state.get(key, value) != value:
            st.session_state[key] = value

        def changed() -> None:
            if (typed := st.session_state[key]) != value:
                (keep or partial(self.held.__setitem__, name))(typed)

        return {"key": key, "on_change": changed}


def _titles(choices: Mapping[str, str] | Iterable[str], chosen: Iterable[str]) -> dict[str, str]:
    """Return each choice's title. What was `chosen` stays on offer, so that nothing is in force unseen."""
    titles = dict(choices) if isinstance(choices, Mapping) else {each: each for each in choices}
    return titles | {each: each for each in chosen if each not in titles}


def _listed(value: object) -> list[object]:
    if isinstance(value, Mapping):
        return [f"{column}={each}" for column, values in value.items() for each in _listed(values)]
    return value if isinstance(value, list) else [] if value in (None, "") else [value]
