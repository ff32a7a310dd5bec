"""What the app calls each option, on its control and in messages."""

from curvecast.api.options.declaration import declared
from curvecast.api.options.forecasting import BulletinOptions, ForecastOptions, RtOptions
from curvecast.api.options.modelling import ScenariosOptions
from curvecast.api.options.natural_history import DelayOptions, SeverityOptions
from curvecast.core.text.i18n import tr
from curvecast.core.text.messages import as_flag

#: The options that have a control, by name.
CONTROLS = {
    name: option
    for options in (
        BulletinOptions,
        ForecastOptions,
        RtOptions,
        ScenariosOptions,
        DelayOptions,
        SeverityOptions,
    )
    for name, option in declared(options).items()
    if option.label
}


def label(name: str) -> str:
    return tr(CONTROLS[name].label)


def choices(name: str) -> dict[str, str]:
    return {value: tr(title) for value, title in CONTROLS[name].titles.items()}


def as_control(name: str, value: str) -> str:
    """Word an option, and any value for it, by its control. One that has none is for the command line."""
    if name not in CONTROLS:
        return tr("the command line's {flag}", flag=as_flag(name, value))
    if value in ("", "True"):
        return tr("“{control}”", control=label(name))
    return tr("“{control}: {value}”", control=label(name), value=choices(name).get(value, value.strip('"')))
