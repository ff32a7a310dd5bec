"""A normal prior whose variances are fitted to the data, for the models of outbreaks and of holidays."""

from dataclasses import dataclass

import numpy as np

from curvecast.core.arrays import Floats


@dataclass(frozen=True, eq=False)
class AdaptivePrior:
    """A normal prior whose covariance is `fixed + columns @ diag(variances) @ columns.T`.

    The variances are fitted, starting from `usual`. Columns of one of the `groups` share theirs, so a column
    with a group to itself has heavy tails. `degrees` is the weight of the usual values, in degrees of
    freedom.
    """

    mean: Floats
    fixed: Floats
    columns: Floats
    usual: Floats
    groups: np.ndarray
    degrees: float

    def covariance(self, variances: Floats) -> Floats:
        return np.asarray(self.fixed + self.columns * variances @ self.columns.T)

    def updated(self, variances: Floats, pull: Floats, precision: Floats) -> Floats:
        """Return the variances after one of MacKay's steps towards the greatest marginal likelihood.

        `pull` is the gradient of the log likelihood, and `precision` that of the data with the prior's
        spread.
        """
        squares = np.bincount(self.groups, (variances * (pull @ self.columns)) ** 2)
        learned = np.bincount(self.groups, variances * (precision @ self.columns * self.columns).sum(axis=0))
        return np.asarray(
            (squares[self.groups] + self.degrees * self.usual) / (learned[self.groups] + self.degrees)
        )

    def log_density(self, variances: Floats) -> float:
        """Return the log prior density of the logs of `variances`, less that of the usual ones."""
        ratios = self.usual / variances
        return float(
            self.degrees / 2 * ((np.log(ratios) - ratios + 1) / np.bincount(self.groups)[self.groups]).sum()
        )
