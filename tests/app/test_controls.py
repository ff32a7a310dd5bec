"""A browser that draws a widget afresh sends back its default, which must change nothing."""

from streamlit.testing.v1 import AppTest


def page():
    import streamlit as st

    from curvecast.app.controls import Controls

    held = {"strength": 50, "stochastic": True, "title": "Wards", "region": ["A"], "beds": 40, "kind": "new"}
    controls = st.session_state.setdefault("controls", Controls(held))
    controls.slider("strength", 5, 95)
    controls.switch("stochastic")
    controls.text("title")
    controls.several("region", "AB", "")
    controls.whole("beds", 1)
    controls.pick("kind", ["new", "rate"])


def test_a_widget_is_drawn_with_its_value_as_its_default_or_else_is_told_it():
    app = AppTest.from_function(page, default_timeout=60).run()
    app.slider[0].set_value(55).run()
    app.session_state["controls"].held["title"] = "Beds"
    app.run().run()
    widgets = (app.slider, app.toggle, app.text_input, app.multiselect)
    assert [each[0].proto.default for each in widgets] == [[55], True, "Beds", [0]]
    assert app.text_input[0].value == "Beds"
    assert all(each[0].proto.set_value for each in (app.number_input, app.selectbox))
    app.number_input[0].set_value(None).run()
    assert app.session_state["controls"].held["beds"] is None
