"""One outcome under one method: the estimator makes the influences, and the design gives their variance."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from finestrat import checks
from finestrat.arrays import ratio
from finestrat.data import Floats, Mask
from finestrat.estimation.adjustment.covariates import Regressors
from finestrat.estimation.adjustment.fit import Fit, differences, linear_form
from finestrat.estimation.outcomes import Outcome
from finestrat.experiment import Weights
from finestrat.inference import calibration
from finestrat.inference.calibration import Calibration, Linear, Sensitivity
from finestrat.inference.formulas import Formula, Part, covariance
from finestrat.inference.influence import Influence, Term, Transformation
from finestrat.inference.variances import DesignVariance, Regression, additions

if TYPE_CHECKING:
    from finestrat.estimation.adjustment.linear import Adjuster

_SHARED_NOISE = 0.25
"""The variance that a cluster's rows share, over their own: an intracluster correlation of 0.2."""


class Analysis:
    """`differences` are treatment arms by variables, and the estimand's terms are a function of them."""

    def __init__(self, outcome: Outcome, fit: Fit) -> None:
        self.outcome, self.fit, self.sample, self.settings = outcome, fit, outcome.sample, outcome.settings
        values, sample, estimator = outcome.variables.values, self.sample, self.settings.estimator
        self.weights: Weights = sample.weights_of(estimator)
        self.differences, self._own_influence = differences(values, self.weights, fit)
        self.is_fixed_effects = fit.regression_linear is not None
        if self.is_fixed_effects:
            self.differences = self.regression.hat @ values.T
        self.transformation = self._transformed(self.differences)

        # The variances of BG's three estimators all rest on SAT's score.
        self.score, self._influence, self._scored_fit = self.transformation, self._own_influence, fit
        if self._scores_its_regression:
            self._influence = self.regression.hat[:, None, :] * self.regression.residuals
        elif estimator != "sat":
            found, self._influence = differences(values, sample.weights, fit)
            self.score = self._transformed(found)
        if outcome.design_variance.keeps_group_means and fit.unpartialled:
            self._scored_fit = fit.unpartialled()
            self._influence = differences(values, sample.weights, self._scored_fit)[1]
        self.terms = self.transformation.terms
        self._known: dict[object, Calibration] = {}
        self.estimate = np.where(np.isnan(self.score.estimate), np.nan, self.transformation.estimate)
        self.reported = np.array([term.quantity not in outcome.estimand.auxiliary for term in self.terms])

    @cached_property
    def _scores_its_regression(self) -> bool:
        """Fixed effects weight unequal clusters or rows otherwise than SAT, and use strata that it cannot."""
        sample = self.sample
        if not self.is_fixed_effects:
            return False
        return (
            sample.experiment.row_unit is not None
            or sample.experiment.row_weights is not None
            or (sample.seen[sample.left_out] > 0).sum(axis=1).max(initial=0) > 1
        )

    def _transformed(self, by_arm: Floats) -> Transformation:
        outcome, terms, estimates, gradients = self.outcome, [], [], []
        for arm, own in enumerate(by_arm):
            for name, estimate, gradient in outcome.estimand.quantities(outcome.variables.names, own):
                terms.append(Term(outcome.name, arm + 1, outcome.subgroup and outcome.subgroup.label, name))
                estimates.append(estimate)
                gradients.append(np.outer(np.arange(len(by_arm)) == arm, gradient))
        return Transformation(terms, np.array(estimates), np.array(gradients, dtype=np.float64))

    # What a design's variance asks for.

    @cached_property
    def influence(self) -> Influence:
        return Influence(self.terms, self.estimate, self.sample.by_unit(self.score.of(self._influence)))

    @cached_property
    def formula(self) -> Formula:
        return self.outcome.design_variance.formula(
            self.sample.groups, sate=self.settings.sate, small=self.settings.small
        )

    @cached_property
    def design_parts(self) -> list[Part]:
        return self.parts(self.outcome.design_variance)

    def parts(self, variance: DesignVariance, least_tau: float = 0.0) -> list[Part]:
        sample, settings, influence = self.sample, self.settings, self.influence.values
        own = variance is self.outcome.design_variance
        parts = (self.formula if own else variance.formula(sample.groups, sate=settings.sate)).parts(
            influence
        )
        if self.fit.pool_gaps is not None and (pool := self.outcome.covariates.pool) is not None:
            gaps = self.fit.pool_gaps - self.fit.pool_gaps.mean(axis=-1, keepdims=True)
            parts += additions.pool_predictions(self.score.of(gaps), influence, pool.positions)
        if settings.estimator != "sat":
            by_unit = np.array([sample.by_unit(each) for each in self._influence])
            tau = variance.tau(sample.groups, least_tau)
            added = additions.imbalance(settings.estimator, by_unit, sample.groups, tau)
            parts.append(Part(self.score.of(added)))
        return parts

    def design_variances(self, parts: list[Part] | None = None) -> Floats:
        """Of the reported terms, uncalibrated."""
        return np.diag(covariance(parts or self.design_parts)).compress(self.reported)

    @cached_property
    def calibrations(self) -> list[Calibration]:
        """For each term."""
        arms = np.eye(len(self.differences))
        return [self.calibration(arms[term.arm - 1], term.quantity) for term in self.terms]

    def calibration(self, contrast: Floats, quantity: str) -> Calibration:
        """For a combination of the treatment arms' terms."""
        if np.count_nonzero(contrast) > 1:
            # For a LATE, an arm's noise counts by one over its first stage.
            slopes = np.array(
                [self.score.gradient(term)[0] for term in self.terms if term.quantity == quantity]
            )
            contrast = contrast * (slopes if slopes.all() else 1)
        contrast = contrast / np.abs(contrast).max()
        # Without adjustment, all outcomes on these rows have the same.
        known = self._known if self.fit.slopes or self.fit.regression else self.sample.calibrations
        key = (self.outcome.design_variance, self.settings.sate, self.settings.small, contrast.tobytes())
        if key not in known:
            known[key] = self._calibration_if_large(contrast) or self._calibration(contrast)
        found: Calibration = known[key]
        outcome = self.outcome
        if (
            found.slopes_hardly_matter
            or (by_row := outcome.estimand.sensitivity(outcome.observed, quantity)) is None
        ):
            return found
        by_unit, share = self._between_units(by_row)
        return (
            calibration.mixed(self._calibration(contrast, by_unit), found, share) if share > 1e-6 else found
        )

    def _calibration(self, contrast: Floats, sensitivity: Sensitivity | None = None) -> Calibration:
        linear = Linear.combined(
            [(times, self._linear(arm)) for arm, times in enumerate(contrast.tolist(), 1) if times]
        )
        return calibration.calibrate(
            self.formula, linear.of(sensitivity) if sensitivity else linear, self._working_variance
        )

    def _between_units(self, found: Sensitivity) -> tuple[Sensitivity, float]:
        """To noise that a cluster's rows share, with that noise's share of the estimate's variance.

        The rest of a slope is seen within clusters, and is calibrated as a mean is.
        """
        sample, overall = self.sample, self.sample.weights.overall
        if (unit := sample.experiment.row_unit) is None:
            return found, 1.0
        weights = sample.unit_weights.overall
        means = ratio(
            sample.by_unit(np.concatenate([found.multiplier[None], found.loading]) * overall), weights
        )
        within = np.square((found.multiplier - means[0, unit]) * overall).sum()
        between = np.square(means[0]) @ (_SHARED_NOISE * weights**2 + sample.by_unit(overall[None] ** 2)[0])
        return Sensitivity(means[0], sample.by_unit(found.hat), means[1:]), float(
            between / (between + within)
        )

    def _calibration_if_large(self, contrast: Floats) -> Calibration | None:
        sample, fit = self.sample, self._scored_fit
        if len(sample.experiment.arm) < calibration.MANY_UNITS:
            return None
        n_fitted = self.fit.n_slopes
        if (weights := sample.cell_weights) is not None and not self._scores_its_regression:
            squares = np.square(weights[:-1]) * sample.seen
            squares = np.concatenate([squares, weights[-1:]])
            fourths = squares * np.square(weights)
        else:
            # Only where weights differ within a cell do its intercepts take anything from the variance.
            n_fitted += self.fit.n_intercepts
            by_unit = np.square(sample.unit_weights.by_arm.sum(axis=0))
            by_unit *= 1.0 if self._working_variance is None else self._working_variance
            squares, fourths = sample.groups.cell_totals(np.array([by_unit, by_unit**2]))
        times = np.square([contrast.sum(), *contrast])
        in_each_arm = n_fitted / (1 if fit.control is fit.treated else len(times))
        return calibration.calibrate_large(self.formula, squares * times, fourths * times**2, in_each_arm)

    def _linear(self, arm: int) -> Linear:
        if self._scores_its_regression and self.fit.regression_linear:
            return self.fit.regression_linear(arm)
        return linear_form(self.sample.unit_weights, self._scored_fit, arm)

    @cached_property
    def _working_variance(self) -> Floats | None:
        unit = self.sample.experiment.row_unit
        return (
            None
            if unit is None
            else calibration.working_variance(self.sample.by_unit(self.rows[None].astype(float))[0])
        )

    # What a conventional variance asks for.

    @property
    def rows(self) -> Mask:
        return self.sample.observed if self.is_fixed_effects else self.sample.used

    @property
    def n_coefficients(self) -> int:
        return self.sample.groups.n_arms + self.fit.n_slopes + self.fit.n_intercepts

    @cached_property
    def regression_fit(self) -> Fit:
        """An unadjusted estimate needs no regression, until something asks for it."""
        return (
            adjuster_for(self.outcome).none()
            if self.fit.method == "none" and not self.fit.regression
            else self.fit
        )

    @cached_property
    def regression(self) -> Regression:
        if (build := self.regression_fit.regression) is None:
            assert self.settings.variance is not None
            raise checks.bad_option(
                f"vce {self.settings.variance.name} is a regression's variance, and no one regression gives "
                f"adjust {self.fit.method}. Use another vce, or adjust naive, lin, fe or plin."
            )
        return build()

    def sandwich(self) -> Floats:
        """Terms by rows. Without a regression, the adjustment is taken as given."""
        influence = self._own_influence
        if self.fit.regression is not None:
            influence = self.regression.hat[:, None, :] * self.regression.residuals
        elif influence is self._influence and self.sample.experiment.row_unit is None:
            return self.influence.values
        return self.transformation.of(influence)


def adjuster_for(outcome: Outcome, with_matching_variables: bool = False) -> Adjuster:
    from finestrat.estimation.adjustment.linear import Adjuster

    nothing = Regressors((), outcome.variables.values[:0])
    own, controls, matched = (each if each.names else nothing for each in outcome.covariates[:3])
    if with_matching_variables and matched.names:
        own, controls = (
            own.only(np.array([name not in matched.names for name in own.names], dtype=bool)),
            matched,
        )
    weights = outcome.sample.weights_of(outcome.settings.estimator)
    return Adjuster(outcome.variables.values, outcome.sample, weights, own, controls)


def analyse(outcome: Outcome, method: str) -> Analysis:
    if outcome.settings.estimator == "sfe" and method in ("none", "fe"):
        return Analysis(outcome, adjuster_for(outcome).fixed_effects(method))
    if method == "none":
        return Analysis(outcome, Fit("none"))
    adjuster = adjuster_for(outcome, with_matching_variables=method in ("adaptive", "aipw"))
    if method == "adaptive":
        from finestrat.estimation.adjustment.adaptive import most_precise

        return most_precise(adjuster, outcome.settings, lambda fit: Analysis(outcome, fit))
    if method == "aipw":
        from finestrat.estimation.adjustment.learning import cross_fitted

        return Analysis(outcome, cross_fitted(adjuster, outcome.settings, outcome.covariates.pool))
    if method == "stratum":
        from finestrat.estimation.adjustment.local_slopes import by_stratum

        return Analysis(outcome, by_stratum(adjuster))
    return Analysis(outcome, getattr(adjuster, method)())
