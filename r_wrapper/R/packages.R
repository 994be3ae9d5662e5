# An estimate in other packages: parameters, modelsummary, texreg, marginaleffects and lmtest.
# None of them is needed. Their methods are registered when they load.

# The figures under a table of estimates. glance() has every figure, which is too many for a paper.
table_figures <- function(fit) {
  one <- function(values) if (length(unique(values)) == 1L && !anyNA(values)) values[[1L]]
  Filter(length, list(
    nobs = stats::nobs(fit),
    "Num.Clusters" = one(fit[["n_clusters"]]),
    "Control mean" = one(fit[["control_mean"]]),
    "First-stage F" = one(fit[["first_stage_f"]]),
    r.squared = one(fit[["r_squared"]])
  ))
}

# nolint start: object_name_linter, object_length_linter. These names are other packages'.
model_performance.finestrat_estimate <- function(model, ...) {
  list2DF(Filter(length, list(nobs = stats::nobs(model), R2 = model[["r_squared"]])))
}

# modelsummary would print a number that it does not know with all its digits.
glance_custom.finestrat_estimate <- function(x, ...) {
  figures <- table_figures(x)
  list2DF(lapply(figures[!names(figures) %in% c("nobs", "r.squared")], format, digits = 4L), 1L)
}

model_parameters.finestrat_estimate <- function(
  model, ci = model$level, vcov = NULL, exponentiate = FALSE, ...
) {
  if (!is.null(vcov)) refuse("bad_option", "The variance comes from the design. For another, fit with vce.")
  level <- ci %||% model$level
  rows <- tidy(model, conf.level = level, exponentiate = isTRUE(exponentiate))
  columns <- list(
    Parameter = rows$term, Coefficient = rows$estimate, SE = rows$std.error, CI = rep(level, nrow(rows)),
    CI_low = rows$conf.low, CI_high = rows$conf.high, t = rows$statistic, df_error = rows$df, p = rows$p.value
  )
  if (all(is.infinite(rows$df))) names(columns)[names(columns) == "t"] <- "z"
  structure(
    list2DF(columns),
    class = c("parameters_model", "see_parameters_model", "data.frame"),
    ci = level, no_caption = TRUE, digits = 2L, ci_digits = 2L, p_digits = 3L, model_class = class(model),
    pretty_names = stats::setNames(rows$term, rows$term), exponentiate = isTRUE(exponentiate)
  )
}

p_value.finestrat_estimate <- function(model, ...) {
  as.data.frame(model_parameters.finestrat_estimate(model))[c("Parameter", "p")]
}

ci.finestrat_estimate <- function(x, ci = x$level, ...) {
  as.data.frame(model_parameters.finestrat_estimate(x, ci))[c("Parameter", "CI", "CI_low", "CI_high")]
}

get_df.finestrat_estimate <- function(x, type = "residual", ...) {
  if (identical(type, "model")) length(x$terms) else stats::df.residual(x)
}

get_parameters.finestrat_estimate <- function(x, ...) {
  list2DF(list(Parameter = x$terms, Estimate = unname(x$estimate)))
}

get_varcov.finestrat_estimate <- function(x, ...) {
  x$vcov
}

n_obs.finestrat_estimate <- function(x, ...) {
  stats::nobs(x)
}

set_coef.finestrat_estimate <- function(model, coefs, ...) {
  model$estimate[names(coefs)] <- coefs
  model
}

# The default method takes one number of degrees of freedom for all terms.
coeftest.finestrat_estimate <- function(x, vcov. = NULL, df = NULL, ...) {
  tests <- NextMethod()
  if (is.null(vcov.) && is.null(df)) tests[, 4L] <- 2 * stats::pt(-abs(tests[, 3L]), term_df(x))
  tests
}
# nolint end

extract_for_texreg <- function(model, ...) {
  rows <- tidy(model)
  figures <- unlist(table_figures(model)) %||% numeric()
  names <- c(nobs = "Num. obs.", Num.Clusters = "Num. clusters", r.squared = "R$^2$")[names(figures)]
  getExportedValue("texreg", "createTexreg")(
    coef.names = rows$term, coef = rows$estimate, se = rows$std.error, pvalues = rows$p.value,
    gof.names = unname(ifelse(is.na(names), names(figures), names)), gof = unname(figures),
    gof.decimal = !names(figures) %in% c("nobs", "Num.Clusters")
  )
}

join_other_packages <- function() {
  when_loaded <- function(package, work) {
    if (isNamespaceLoaded(package)) work()
    setHook(packageEvent(package, "onLoad"), function(...) work())
  }
  when_loaded("texreg", function() {
    # The namespace is locked by now, and an S4 method needs somewhere to be kept.
    home <- new.env()
    home$.packageName <- "finestrat"
    methods::setOldClass(c("finestrat_estimate", "finestrat_result"), where = home)
    generic <- getExportedValue("texreg", "extract")
    methods::setMethod(generic, "finestrat_estimate", extract_for_texreg, where = home)
  })
  when_loaded("marginaleffects", function() {
    known <- getOption("marginaleffects_model_classes")
    options(marginaleffects_model_classes = union(known, "finestrat_estimate"))
  })
}
