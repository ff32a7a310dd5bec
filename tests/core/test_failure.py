from datetime import date

from curvecast.core.errors import bad_input
from curvecast.core.forecast import Failure
from curvecast.core.series import Series


def test_a_failure_gives_a_refusal_as_it_is_and_names_any_other_error():
    series = Series("A", "cases", date(2024, 1, 1), [1, 2])
    refusal = bad_input("{place} is empty.", place="A")
    assert Failure.of("trend", series, refusal) == Failure("trend", "A", date(2024, 1, 2), refusal.message)
    assert "failed (ZeroDivisionError())" in str(Failure.of("trend", series, ZeroDivisionError()).reason)
