# texreg is loaded before finestrat and the others after it, as either may happen.
loadNamespace("texreg")
library(finestrat)
options(marginaleffects_safe = FALSE)

trial <- fs_example("trial")
late <- fs_late(savings ~ took_up | offered, trial, strata = village)
few <- trial[trial$hhid %% 23 == 0, ]
few$arm <- (few$hhid %% 7 > 1) + (few$hhid %% 7 > 5)
arms <- suppressWarnings(fs_ate(cbind(savings, income) ~ arm, few))
iv <- fs_ivreg(savings ~ took_up + age | offered + age, trial, cluster = village, small = TRUE)

test_that("modelsummary gives a clean table with no options", {
  table <- expect_silent(modelsummary::modelsummary(list(late, iv), output = "data.frame"))
  expect_identical(table[table$term == "took_up", "(1)"], sprintf(c("%.3f", "(%.3f)"), unlist(tidy(late)[2:3])))
  footer <- table[table$part == "gof", ]
  expect_true(all(footer$term %in% c("Num.Obs.", "R2", "Num.Clusters", "Control mean", "First-stage F")))
  expect_identical(footer[footer$term == "Num.Obs.", "(1)"], "960")
  expect_identical(footer[footer$term == "Num.Clusters", "(2)"], "8")
  expect_false(any(grepl("[.][0-9]{5}", unlist(table))))
})

test_that("modelsummary and parameters show finestrat's own p-values and limits", {
  for (fit in list(late, arms, iv)) {
    ours <- tidy(fit, conf.level = 0.9)
    shown <- c("term", "estimate", "std.error", "p.value", "conf.low", "conf.high")
    expect_equal(as.list(modelsummary::get_estimates(fit, conf_level = 0.9))[shown], as.list(ours)[shown])
    theirs <- parameters::parameters(fit, ci = 0.9)
    expect_equal(list(theirs$p, theirs$CI_low, theirs$df_error), list(ours$p.value, ours$conf.low, ours$df))
    expect_equal(parameters::p_value(fit)$p, ours$p.value)
    expect_equal(parameters::ci(fit, ci = 0.9)$CI_high, ours$conf.high)
    expect_output(print(theirs), "90% CI")
  }
})

test_that("texreg gives a clean table with no options", {
  lines <- strsplit(expect_silent(texreg::screenreg(list(late, arms, iv))), "\n")[[1L]]
  expect_match(lines, sprintf("^took_up +%.2f [*]+ ", coef(late)), all = FALSE)
  expect_match(lines, sprintf("^Num. obs. +960 +%d +960", nrow(few)), all = FALSE)
  expect_false(any(grepl("joint|[.][0-9]{5}", lines)))
  expect_equal(texreg::extract(arms)@pvalues, unname(arms$p_value))
})

test_that("marginaleffects tests differences and ratios with the design's covariance", {
  difference <- marginaleffects::hypotheses(arms, "b2 - b1 = 0")
  expect_equal(as.vector(difference$estimate), diff(unname(coef(arms)))[1L])
  expect_equal(difference$std.error, sqrt(sum(vcov(arms)[1:2, 1:2] * c(1, -1, -1, 1))), tolerance = 1e-6)
  slopes <- c(0, 1 / coef(iv)[["age"]], -coef(iv)[["took_up"]] / coef(iv)[["age"]]^2)
  ratio <- marginaleffects::hypotheses(iv, "took_up / age = 1")
  expect_equal(ratio$std.error, sqrt(drop(slopes %*% vcov(iv) %*% slopes)), tolerance = 1e-3)
  same <- marginaleffects::hypotheses(iv, df = df.residual(iv))
  expect_equal(as.vector(same$p.value), unname(iv$p_value), tolerance = 1e-5)
  expect_equal(marginaleffects::hypotheses(iv, joint = 2:3)$p.value, iv$joint_p_value)
})
