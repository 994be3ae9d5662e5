by_village <- function(estimate, formula, data = trial, ...) estimate(formula, data, strata = "village", ...)

test_that("transformations equal columns made beforehand", {
  made <- transform(trial, y = log(savings + 100), square = age^2, product = age * female)
  made[c("p1", "p2")] <- as.data.frame(poly(trial$income, 2L))
  fit <- by_village(fs_ate, log(savings + 100) ~ offered + age * female + I(age^2) + poly(income, 2L))
  expect_same_fit(fit, by_village(fs_ate, y ~ offered + age + female + square + p1 + p2 + product, made))
  expect_identical(fit$outcomes, "log(savings + 100)")
})

test_that("a column that scale() made keeps its name", {
  trial$savings <- scale(trial$savings)
  expect_identical(by_village(fs_ate, savings ~ offered, trial)$outcomes, "savings")
})

test_that("a computed column never hides one of the data's", {
  trial$`log(age)` <- trial$income
  fit <- by_village(fs_ate, savings ~ offered + log(age) + `log(age)`, trial)
  expect_same_fit(fit, by_village(fs_ate, savings ~ offered + log(age) + income))
})

test_that("factors and text are categorical covariates, and digits as text are not guessed at", {
  trial$band <- cut(trial$age, c(0, 30, 50, 200), c("young", "middle", "old"))
  dummies <- by_village(fs_ate, savings ~ offered + I(band == "middle") + I(band == "old"), trial)
  expect_equal(figures(by_village(fs_ate, savings ~ offered + band, trial)), figures(dummies))
  expect_equal(figures(by_village(fs_ate, savings ~ offered + as.character(band), trial)), figures(dummies))
  expect_refusal(by_village(fs_ate, savings ~ offered + as.character(age)), "bad_data", "use factor")
  expect_refusal(by_village(fs_ate, savings ~ offered + female:as.character(age)), "bad_data", "factor")
})

test_that("covariates may be written in each of the usual ways", {
  fit <- by_village(fs_late, savings ~ took_up + age + income | offered + age + income)
  expect_same_fit(by_village(fs_late, savings ~ age + took_up + income | income + age + offered), fit)
  expect_same_fit(by_village(fs_late, savings ~ took_up + age + income | . - took_up + offered), fit)
  expect_same_fit(by_village(fs_late, savings ~ took_up | offered, covariates = ~ age + income), fit)
  expect_same_fit(by_village(fs_late, savings ~ took_up + age | offered + age, covariates = income), fit)
  expect_same_fit(
    by_village(fs_late, savings ~ took_up + age:income | offered + income:age),
    by_village(fs_late, savings ~ took_up | offered, covariates = age * income)
  )
  expect_same_fit(
    by_village(fs_ate, savings ~ offered + . - village, trial[c("age", "savings", "village", "offered")]),
    by_village(fs_ate, savings ~ offered + age)
  )
})

test_that("cbind() gives several outcomes", {
  both <- by_village(fs_ate, cbind(savings, used = took_up * 1) ~ offered)
  expect_identical(both$outcomes, c("savings", "used"))
  expect_equal(coef(both)[[2L]], coef(by_village(fs_ate, took_up ~ offered))[[1L]])
})

test_that("a formula that means something else is refused", {
  expect_refusal(by_village(fs_late, savings ~ took_up + age | offered), "bad_option", "on both sides")
  expect_refusal(by_village(fs_late, savings ~ took_up), "bad_option", "no assignment")
  expect_refusal(by_village(fs_late, savings ~ age | took_up | offered), "bad_option", "too many parts")
  expect_refusal(by_village(fs_late, savings ~ age | took_up ~ offered), "bad_option", "more than one ~")
  expect_refusal(by_village(fs_ate, savings ~ took_up | offered), "bad_option", "use fs_late")
  expect_refusal(by_village(fs_ate, savings ~ offered * age), "bad_option", "interaction")
  expect_refusal(by_village(fs_ate, savings ~ offered + I(offered * age)), "bad_option", "interaction")
  expect_refusal(by_village(fs_ate, savings ~ offered - 1), "bad_option", "constant")
  expect_refusal(by_village(fs_ate, savings ~ offered + offset(age)), "bad_option", "offset")
  expect_refusal(by_village(fs_ate, ~offered), "bad_option", "takes a formula")
})

test_that("a factor's first level is the control, and the result says so", {
  plain <- by_village(fs_ate, savings ~ offered)
  trial$arm <- factor(trial$offered, 0:1, c("waiting", "account"))
  fit <- by_village(fs_ate, savings ~ arm, trial)
  expect_same_fit(fit, plain)
  expect_output(print(fit), "The control arm is waiting")
  reversed <- by_village(fs_ate, savings ~ arm, trial, control = "account")
  expect_equal(coef(reversed)[[1L]], -coef(plain)[[1L]])
  expect_same_fit(by_village(fs_ate, savings ~ factor(offered, 1:0)), plain)
  expect_refusal(by_village(fs_ate, savings ~ as.character(arm), trial), "bad_option", "control")
  trial$arm <- factor(ifelse(trial$offered == 1, "cash", "control"))
  expect_refusal(by_village(fs_ate, savings ~ arm, trial), "bad_option", 'control = "control"')
})

test_that("take-up may be a factor of two levels", {
  trial$used <- factor(trial$took_up, 0:1, c("no", "yes"))
  fit <- by_village(fs_late, savings ~ used | offered, trial)
  expect_same_fit(fit, by_village(fs_late, savings ~ took_up | offered))
  expect_named(coef(fit), "usedyes")
})

test_that("design columns stand in for the assignment and the strata", {
  design <- quietly(fs_assign(baseline, match_on = c(savings_before, age), seed = 1))
  design$took_up <- design$fs_arm * (design$age > 30)
  design$y <- design$savings_before + 5 * design$took_up + design$hhid %% 7
  expect_same_fit(fs_ate(y ~ 1, design), fs_ate(y ~ fs_arm, design))
  expect_same_fit(fs_ate(y ~ income + fs_arm, design), fs_ate(y ~ 1, design, covariates = income))
  expect_same_fit(fs_late(y ~ took_up + age, design), fs_late(y ~ took_up + age | fs_arm + age, design))
  expect_lt(vcov(fs_ate(y ~ 1, design)), vcov(fs_ate(y ~ fs_arm, design, vce = "robust")) / 2)
  expect_warning(fs_ate(y ~ female, design, strata = village), "does not follow fs_arm")
})
