test_that("a formula without its tilde is not taken for arithmetic", {
  listing <- "write c[(]village, female[)]"
  expect_refusal(fs_ate(savings ~ offered, trial, strata = village + female), "bad_option", listing)
  expect_refusal(fs_assign(baseline, strata = village * female), "bad_option", listing)
  expect_refusal(fs_assign(baseline, strata = village:female), "bad_option", listing)
  expect_refusal(fs_match(baseline, match_on = age + log(income)), "bad_option", "I[(]age")
  expect_refusal(fs_assign(baseline, cluster = village + age), "bad_option", "interaction[(]village, age")
})

test_that("arithmetic that is meant still works", {
  crossed <- fs_ate(savings ~ offered, trial, strata = c(village, female))
  expect_same_fit(fs_ate(savings ~ offered, trial, strata = I(10 * village + female)), crossed)
  plain <- fs_ate(savings ~ offered, trial, strata = village)
  expect_same_fit(fs_ate(savings ~ offered, trial, strata = village + 1), plain)
  total <- transform(trial, total = savings + income)
  expect_same_fit(fs_ate(savings + income ~ offered, trial), fs_ate(total ~ offered, total))
})

test_that("shares of several arms point to a ratio", {
  expect_refusal(fs_assign(baseline, share = c(1 / 2, 1 / 4, 1 / 4)), "bad_option", "2:1:1")
})

test_that("a covariate in the assignment's place is named", {
  design <- quietly(fs_assign(baseline, strata = village, seed = 1))
  expect_refusal(fs_ate(income ~ age, design), "bad_option", "write ~ fs_arm [+] age")
})

test_that("a pilot that lacks a column is shown with all that it has", {
  pilot <- fs_example("pilot")
  pilot$age <- NULL
  expect_refusal(
    fs_plan(baseline, pilot = pilot, outcome = savings, assignment = offered, covariates = c(age, income)),
    "unknown_column", "in the pilot.*no column age. The columns are hhid, village, female"
  )
})

test_that("parentheses and nesting do not make strata arithmetic", {
  listing <- "write c[(]village, female[)]"
  expect_refusal(fs_ate(savings ~ offered, trial, strata = (village + female)), "bad_option", listing)
  expect_refusal(fs_ate(savings ~ offered, trial, strata = village / female), "bad_option", listing)
})

test_that("a misspelt column is not taken for no subset", {
  expect_refusal(fs_ate(savings ~ offered, trial, subset = trial$adult), "unknown_column", "trial[$]adult")
  expect_identical(nobs(fs_ate(savings ~ offered, trial, subset = list()$rows)), nrow(trial))
})

test_that("no argument can slip the assignment or the take-up into a covariate", {
  why <- "cannot be part of an interaction"
  slopes <- ~ offered:age
  expect_refusal(fs_ate(savings ~ offered, trial, covariates = slopes), "bad_option", why)
  expect_refusal(fs_ate(savings ~ offered, trial, strata_controls = offered * age), "bad_option", why)
  expect_refusal(fs_late(savings ~ took_up | offered, trial, covariates = ~ took_up:age), "bad_option", why)
  design <- transform(trial, fs_arm = offered)
  expect_refusal(fs_ate(savings ~ 1, design, covariates = ~ fs_arm:age), "bad_option", why)
  expect_refusal(fs_late(savings ~ took_up + fs_arm:age, design), "bad_option", why)
  expect_same_fit(
    fs_ate(savings ~ offered, trial, covariates = ~ female:age), fs_ate(savings ~ offered + female:age, trial)
  )
})

test_that("a level that is named like a control is not passed over", {
  for (name in c("pure control", "none")) {
    trial$arm <- factor(ifelse(trial$offered == 1, "cash", name))
    expect_refusal(fs_ate(savings ~ arm, trial), "bad_option", paste0('control = "', name))
  }
})

test_that("groups are said to be ignored unless they are among the strata", {
  groups <- data.frame(female = 0:1)
  groups$.rows <- split(seq_len(nrow(trial)), trial$female)
  grouped <- structure(trial, class = c("grouped_df", "data.frame"), groups = groups)
  expect_warning(fs_ate(savings ~ offered, grouped, strata = village), class = "finestrat_grouped_data")
  expect_silent(fs_ate(savings ~ offered, grouped, strata = c(village, female)))
})

test_that("missing_values reaches the columns behind an expression, and takes names", {
  coded <- blank <- trial
  coded$savings[1:10] <- 99999
  blank$savings[1:10] <- NA
  fit <- function(data, codes = NULL) {
    suppressWarnings(fs_ate(log(savings + 1) ~ offered, data, strata = village, missing_values = codes))
  }
  for (codes in list(99999, "-1, 99999", c(savings = 99999))) expect_same_fit(fit(coded, codes), fit(blank))
  coded$savings[1:10] <- 30
  expect_equal(nobs(fs_ate(savings ~ offered, coded, missing_values = c(age = 30))), nrow(trial))
})

test_that("a renamed design needs no assignment, and covariates leave main effects as they are", {
  villages <- fs_example("villages")
  names(villages) <- sub("^fs_", "preload_fs_", names(villages))
  fit <- fs_ate(savings ~ 1, villages, covariates = savings_before)
  expect_named(coef(fit), c("account", "training", "account#training"))
})
