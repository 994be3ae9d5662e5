expected <- fs_ate(savings ~ offered + age, trial, strata = village, subset = age > 40)

test_that("{{ }} passes a column through functions of one's own", {
  skip_if_not_installed("rlang")
  effect <- function(data, y, x, within, rows) {
    limit <- 0
    fs_ate({{ y }} ~ offered + {{ x }}, data, strata = {{ within }}, subset = {{ rows }})
  }
  limit <- 40
  fit <- effect(trial, savings, age, village, age > limit)
  expect_same_fit(fit, expected)
  expect_identical(fit$outcomes, "savings")
  outer <- function(age, groups) {
    older <- function(years) years > limit
    effect(trial, {{ age }}, "age", c({{ groups }}), older(.data$age))
  }
  expect_same_fit(outer(savings, village), expected)
  name <- "village"
  expect_same_fit(effect(trial, savings, age, name, trial$age > 40), expected)
  expect_same_fit(effect(trial, savings, age), fs_ate(savings ~ offered + age, trial))
  expect_refusal(effect(trial, savings, age, vilage), "unknown_column", "Did you mean village")
})

test_that(".data is the data and .env the caller's variables", {
  y <- "savings"
  age <- 40
  village <- "female"
  fit <- fs_ate(
    .data[[y]] ~ .data$offered + age, trial, strata = .data$village, subset = .data$age > .env$age
  )
  expect_same_fit(fit, expected)
  expect_named(coef(fit), "offered")
  by_sex <- fs_ate(savings ~ offered, trial, strata = female)
  expect_same_fit(fs_ate(savings ~ offered, trial, strata = .env$village), by_sex)
  expect_same_fit(fs_ate(savings ~ offered, trial, strata = .data[[village]]), by_sex)
  expect_refusal(fs_ate(savings ~ offered, trial, strata = .data$y), "unknown_column", "no column y")
})
