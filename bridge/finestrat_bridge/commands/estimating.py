"""Command table: design-based estimates and tests."""

from __future__ import annotations

from finestrat.estimation import choices
from finestrat_bridge.commands import common, table_shape
from finestrat_bridge.commands.files import MISSING_VALUES
from finestrat_bridge.commands.spec import Command, Example, Option, Stored

_OUTCOME = Option("outcome", "columns", "The outcome, or several.", required=True)
_ASSIGNED = (
    Option("assignment", "column", "The arm that each unit was assigned to. The default is fs_arm."),
    Option("control", "value", "The value of assignment that marks the control arm, unless it is 0."),
    Option(
        "strata", "columns", "The strata or matched groups; several columns cross. The default is fs_group."
    ),
    Option("match_on", "variables", "The variables that groups were matched on, to find similar groups."),
    Option("cluster", "column", "The clusters that were assigned whole. The default is fs_cluster."),
    Option(
        "cluster_weights",
        "choice",
        "Whether each person or each cluster counts equally in the average effect.",
        "person",
        choices=choices.CLUSTER_WEIGHTS,
    ),
    Option("wave", "column", "The wave, pilot or site, when designs drawn apart are pooled."),
    common.PROBABILITY,
    MISSING_VALUES,
)
_ADJUSTED = (
    Option("covariates", "variables", "Baseline covariates to adjust for."),
    Option(
        "adjust",
        "choice",
        "How to adjust. With covariates the default is adaptive for sat, fe for sfe and naive for 2s.",
        choices=choices.ADJUSTMENTS,
    ),
    Option("strata_controls", "variables", "Functions of the matching variables to control for as well."),
    Option(
        "missing_covariates",
        "choice",
        "Leave out rows that lack a covariate, or fill them in and add an indicator.",
        "drop",
        choices=choices.MISSING_COVARIATES,
    ),
    Option("learner", "choice", "The outcome model of adjust aipw.", "forest", choices=choices.LEARNERS),
    Option("folds", "integer", "The number of cross-fitting folds of adjust aipw.", 5),
    Option("seed", "integer", "Seed of the folds and the learner of adjust aipw.", 0),
    Option("side_by_side", "flag", "Also show the estimate under every method of adjustment.", False),
)
_INFERENCE = (
    Option(
        "estimator",
        "choice",
        "Fully saturated, strata fixed effects, or two-sample.",
        "sat",
        choices=choices.ESTIMATORS,
    ),
    Option(
        "scheme",
        "choice",
        "How arms were drawn within strata: in blocks (sbr, the default) or by coin flips (srs).",
        choices=choices.SCHEMES,
    ),
    Option("tau", "number_or_column", "Another scheme's imbalance, from 0 (blocks) to 1 (coin flips)."),
    Option("vce", "choice", "The variance. auto picks it from the design.", "auto", choices=choices.VCES),
    Option("small", "flag", "Apply the variance's degrees-of-freedom correction.", False),
    Option(
        "estimand",
        "choice",
        "The effect in the population (ate), or among these units or their sampling pool (sate).",
        "ate",
        choices=choices.POPULATIONS,
    ),
    common.LEVEL,
    Option("null", "number", "The effect under the null hypothesis.", 0.0),
    Option("contrasts", "texts", "Differences between arms to test against zero, such as 2-1; or all."),
    Option("detail", "flag", "Print the first stage, the strata and the other details too.", False),
    Option("crosscheck", "flag", "Refit as a conventional regression and show both.", False),
    common.PLOT,
    common.TABLE,
    *table_shape.beside_table(),
    common.REPLACE_FILES,
)
_EFFECT_RESULTS = (
    *common.ESTIMATE_RESULTS,
    Stored("estimator", "text", "sat, sfe or 2s"),
    Stored("estimand", "text", "ate or sate"),
    Stored("adjust", "text", "the method of adjustment used"),
    Stored("adjust_chosen", "texts", "for each outcome, the method that adaptive chose, or else adjust"),
    Stored("design", "text", "the design, in words"),
    Stored("n_strata", "number", "number of strata or groups"),
    Stored("n_by_outcome", "numbers", "number of rows used for each outcome"),
    Stored("robust_std_error", "numbers", "the conventional robust standard errors, for comparison"),
    Stored("p_value_holm", "numbers", "p-values adjusted for the number of terms, by Holm's method"),
    Stored("arms", "table", "units, missing outcomes and mean outcome in each arm"),
    Stored("by_stratum", "table", "each large stratum's effect and its standard error"),
    Stored("contrasts", "table", "the differences between arms that were asked for"),
    Stored("side_by_side", "table", "the estimate under each method of adjustment"),
    Stored("crosscheck", "table", "the estimate beside the conventional regression's"),
    Stored("ivregress", "text", "Stata commands that reproduce the estimate, one a line"),
)

ATE = Command(
    "ate",
    "finestrat.estimation.effects:ate",
    "estimate",
    "Average treatment effect, with the standard error that the design has earned",
    "Estimates the effect of assignment in a stratified or matched experiment. On data with the design "
    "columns that assign writes, it needs only the outcome. Otherwise name the assignment and the strata.",
    (
        _OUTCOME,
        *_ASSIGNED,
        Option("scale", "choice", "x", "difference", choices=tuple(choices.SCALES)),
        *_ADJUSTED,
        *_INFERENCE,
    ),
    _EFFECT_RESULTS,
    (
        Example(
            "The effect of the offer in a stratified trial",
            "trial",
            {"outcome": ["savings"], "assignment": "offered", "strata": ["village"]},
        ),
        Example(
            "Adjusted for covariates",
            "trial",
            {
                "outcome": ["savings"],
                "assignment": "offered",
                "strata": ["village"],
                "covariates": ["savings_before", "age"],
            },
        ),
    ),
    reads=common.DESIGN_COLUMNS,
)

_LATE_EXAMPLE = {
    "outcome": ["savings"],
    "treatment": "took_up",
    "assignment": "offered",
    "strata": ["village"],
}
LATE = Command(
    "late",
    "finestrat.estimation.effects:late",
    "estimate",
    "Effect on compliers, with the standard error that the design has earned",
    "Estimates the local average treatment effect when not everyone takes the treatment that they were "
    "assigned, with assignment as the instrument.",
    (
        _OUTCOME,
        Option("treatment", "column", "Take-up: 1 if the unit took the treatment, else 0.", required=True),
        *_ASSIGNED,
        *_ADJUSTED,
        *_INFERENCE,
    ),
    (
        *_EFFECT_RESULTS,
        Stored("first_stage", "numbers", "the effect of assignment on take-up"),
        Stored("first_stage_std_error", "numbers", "its standard error"),
        Stored("first_stage_f", "numbers", "its squared z statistic; null when compliance is perfect"),
        Stored("itt", "numbers", "the effect of assignment on the outcome"),
        Stored("itt_std_error", "numbers", "its standard error"),
        Stored("compliers", "numbers", "share of compliers"),
        Stored("always_takers", "numbers", "share of always-takers"),
        Stored("never_takers", "numbers", "share of never-takers"),
        Stored("anderson_rubin", "table", "the Anderson-Rubin set, a row a piece; a null end is unbounded"),
        Stored(
            "anderson_rubin_p_value", "numbers", "p-value of the null that holds under a weak first stage"
        ),
        Stored("primitives", "table", "each large stratum's shares, means and variances by compliance type"),
    ),
    (
        Example("The effect of opening an account, in a trial stratified by village", "trial", _LATE_EXAMPLE),
        Example(
            "Strata fixed effects under coin flips, with the first stage and the other details",
            "trial",
            {**_LATE_EXAMPLE, "estimator": "sfe", "scheme": "srs", "detail": True},
        ),
    ),
    reads=common.DESIGN_COLUMNS,
)

RANDTEST = Command(
    "randtest",
    "finestrat.estimation.randtest:randtest",
    "report",
    "Randomization test that redraws by the design",
    "Tests that every unit's effect equals the null, by redrawing the arms within the groups, clusters "
    "whole. The statistic is the estimate over its design-based standard error. The test is exact at any "
    "sample size, and in large samples also valid for the average effect.",
    (
        Option("outcome", "column", "The outcome.", required=True),
        Option("treatment", "column", "Take-up, to test the effect of treatment and not of assignment."),
        *_ASSIGNED,
        *(option for option in _ADJUSTED if option.name in ("covariates", "adjust", "missing_covariates")),
        Option("null", "number", "Every unit's effect under the null hypothesis.", 0.0),
        Option(
            "draws", "integer", "Redraws. With no more possible assignments than this, all are used.", 4999
        ),
        common.SEED,
        common.TABLE,
        common.REPLACE_FILES,
    ),
    (
        Stored("terms", "texts", "the effects tested"),
        Stored("estimate", "numbers", "their estimates"),
        Stored("statistic", "numbers", "the studentized statistics"),
        Stored("p_value", "numbers", "their two-sided p-values"),
        Stored("p_value_std_error", "numbers", "the Monte Carlo errors of the p-values; 0 if exact"),
        Stored("joint_p_value", "number", "p-value of the largest statistic"),
        Stored("exact", "number", "whether every possible assignment was used"),
        Stored("draws", "number", "number of assignments used"),
        Stored("seed", "number", "the seed"),
        Stored("null", "number", "the effect under the null hypothesis"),
        Stored("n", "number", "number of rows used"),
        Stored("design", "text", "the design, in words"),
        Stored("vce", "text", "the variance in the statistic"),
        Stored("adjust", "text", "the method of adjustment used"),
    ),
    (
        Example(
            "Test that the offer changed nobody's savings",
            "trial",
            {"outcome": "savings", "assignment": "offered", "strata": ["village"], "draws": 499, "seed": 1},
        ),
    ),
    reads=common.DESIGN_COLUMNS,
)

COMMANDS = (LATE, ATE, RANDTEST)
