"""A paragraph of methods that says what was run, with the works to cite."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from finestrat import __version__, checks
from finestrat.results.saved import Fields, Labels
from finestrat_bridge.report.sections import Call

WORKS = {
    "Anderson (2008)": "Multiple Inference and Gender Differences in the Effects of Early Intervention",
    "Angrist and Imbens (1995)": (
        "Two-Stage Least Squares Estimation of Average Causal Effects in Models with Variable Treatment "
        "Intensity"
    ),
    "Bai (2022)": "Optimality of Matched-Pair Designs in Randomized Controlled Trials",
    "Bell and McCaffrey (2002)": (
        "Bias Reduction in Standard Errors for Linear Regression with Multi-Stage Samples"
    ),
    "Benjamini, Krieger and Yekutieli (2006)": (
        "Adaptive Linear Step-Up Procedures that Control the False Discovery Rate"
    ),
    "Bugni and Gao (2023)": "Inference under Covariate-Adaptive Randomization with Imperfect Compliance",
    "Cytrynbaum (2023)": "Optimal Stratification of Survey Experiments",
    "Cytrynbaum (2024)": "Covariate Adjustment in Stratified Experiments",
    "Cytrynbaum (2026)": "Fine Stratification of Survey Experiments",
    "Imbens and Angrist (1994)": "Identification and Estimation of Local Average Treatment Effects",
    "Imbens and Manski (2004)": "Confidence Intervals for Partially Identified Parameters",
    "Kling, Liebman and Katz (2007)": "Experimental Analysis of Neighborhood Effects",
    "Lee (2009)": "Training, Wages, and Sample Selection: Estimating Sharp Bounds on Treatment Effects",
    "Lin (2013)": "Agnostic Notes on Regression Adjustments to Experimental Data",
    "Manski (1990)": "Nonparametric Bounds on Treatment Effects",
    "Romano and Wolf (2005)": "Stepwise Multiple Testing as Formalized Data Snooping",
}
_ESTIMATORS = {
    "sat": "compare the arms within each stratum or matched group, and average over these by their size",
    "sfe": "regress the outcome on assignment with strata fixed effects",
    "2s": "compare the arms without regard to the strata",
}
_VARIANCES = {
    "car": "allow for the stratified design, following Bugni and Gao (2023)",
    "groups": "allow for the design, following Cytrynbaum (2026)",
    "paired": "compare the groups' effects as the matched-pairs t test does, and so are conservative",
    "bai": "compare similar pairs, following Bai (2022)",
    "ipw": "allow for the design, following Cytrynbaum (2023)",
    "sharp": "allow for the design, with the sharper bound of Cytrynbaum (2023)",
    "cluster": "are cluster-robust, and do not use the strata",
    "unadjusted": "assume equal variances, and do not use the design",
}
_ADJUSTMENTS = {
    "adaptive": "by the more precise of the linear adjustments of Cytrynbaum (2024)",
    "naive": "by least squares with common slopes",
    "lin": "with each arm's own slopes, following Lin (2013)",
    "fe": "by least squares with strata fixed effects",
    "stratum": "with each stratum's and arm's own slopes",
    "aipw": "by cross-fitted predictions, following Cytrynbaum (2026)",
}
_INDICES = {"mean": "Kling, Liebman and Katz (2007)", "icw": "Anderson (2008)"}
_BOUNDS = {"lee": "the trimming of Lee (2009)", "manski": "the worst cases of Manski (1990)"}


def methods(effects: Call, calls: Sequence[Call], label: Labels) -> tuple[str, list[str]]:
    """The paragraph, and its references."""
    paragraph = " ".join([*_estimates(effects, calls, label), *_inference(effects, calls)])
    paragraph += f" We used finestrat {__version__}."
    return paragraph, [f"{work}. {title}." for work, title in WORKS.items() if work in paragraph]


def _estimates(effects: Call, calls: Sequence[Call], label: Labels) -> Iterator[str]:
    fields: Fields = effects.fields
    yield f"The design has {fields['design']}."
    yield f"To estimate the effect of assignment, we {_ESTIMATORS[fields['estimator']]}."
    if fields["n_clusters"] and fields["vce"] != "cluster":
        yield (
            f"Clusters were assigned whole, and each {effects.options.get('cluster_weights', 'person')} "
            "counts equally."
        )
    if fields["weights"]:
        yield f"Rows are weighted by {fields['weights']}."
    if fields["adjust"] != "none":
        how = _ADJUSTMENTS.get(fields["adjust"], f"by the method {fields['adjust']} of Cytrynbaum (2024)")
        yield f"We adjust for {checks.listed(map(label, fields['covariates']), most=12)}, {how}."
    if late := next((call for call in calls if call.command == "late"), None):
        what = (
            "average causal response of Angrist and Imbens (1995)"
            if "dose" in late.options
            else "local average treatment effect of Imbens and Angrist (1994)"
        )
        yield (
            f"With assignment as the instrument for {label(late.fields['treatment'])}, we estimate the "
            f"{what}, as in Bugni and Gao (2023)."
        )
    if fields["index"]:
        yield f"The index of outcomes follows {_INDICES[fields['index']]}."


def _inference(effects: Call, calls: Sequence[Call]) -> Iterator[str]:
    fields = effects.fields
    robust = "are robust to heteroskedasticity, and do not use the design"
    yield f"Standard errors {_VARIANCES.get(fields['vce'], robust)}."
    if fields["estimand"] == "sate":
        yield "They are for the effect among these units, and not in a wider population."
    if fields["calibrated"]:
        yield (
            "We correct them for the trial's size and use t tests, in the manner of Bell and McCaffrey "
            "(2002)."
        )
    if any(len(call.fields.get("terms", ())) > 1 for call in calls):
        yield (
            "Within each table, step-down p-values follow Romano and Wolf (2005), with normal draws from the "
            "estimates' covariance, and q-values follow Benjamini, Krieger and Yekutieli (2006)."
        )
    if fields["bounds"]:
        yield (
            f"Bounds under attrition use {_BOUNDS[effects.options['bounds']]}, with the interval of Imbens "
            "and Manski (2004)."
        )
