assigned <- function(data = baseline, ...) quietly(fs_assign(data, strata = "village", ...))

test_that("the user's data frame comes back whole, with labelled columns added", {
  attr(baseline, "study") <- "wave 1"
  attr(baseline$age, "label") <- "Age in years"
  baseline$visits <- as.list(baseline$age)
  rownames(baseline) <- paste0("h", baseline$hhid)
  expect_message(design <- fs_assign(baseline, match_on = age, seed = 1), class = "finestrat_message")
  expect_identical(lapply(names(baseline), getElement, object = design), unname(c(baseline)))
  kept <- c("study", "row.names", "class")
  expect_identical(attributes(design)[kept], attributes(baseline)[kept])
  expect_type(design$fs_arm, "integer")
  expect_match(attr(design$fs_arm, "label"), "arm")
  expect_true(all(tapply(design$fs_arm, design$fs_group, sum) == 1L))
})

test_that("set.seed() makes a draw reproducible, even the draw that starts the engine", {
  set.seed(7)
  first <- assigned()
  after <- runif(1L)
  second <- assigned()
  stop_engine()
  set.seed(7)
  expect_identical(assigned()$fs_arm, first$fs_arm)
  expect_identical(runif(1L), after)
  expect_false(identical(second$fs_arm, first$fs_arm))
  expect_identical(assigned(seed = fs_result(first)$seed)$fs_arm, first$fs_arm)
})

test_that("a given seed leaves R's generator alone", {
  set.seed(7)
  before <- .Random.seed
  assigned(seed = 1)
  expect_identical(.Random.seed, before)
})

test_that("subset puts the draw on the right rows", {
  design <- assigned(subset = female == 1, seed = 3)
  women <- baseline$female == 1
  expect_identical(is.na(design$fs_arm), !women)
  expect_identical(design$fs_arm[women], as.vector(assigned(baseline[women, ], seed = 3)$fs_arm))
})

test_that("a result's row numbers are the user's under subset", {
  matched <- quietly(
    fs_match(baseline, match_on = income, size = 4, leftovers = "random", id = hhid, subset = -(1:101))
  )
  leftovers <- fs_result(matched)$leftovers
  expect_length(leftovers$row, 3L)
  expect_identical(as.character(baseline$hhid[leftovers$row]), as.character(leftovers[[3L]]))
})

test_that("a saved audit record verifies the draw later", {
  record <- tempfile(fileext = ".json")
  design <- assigned(id = hhid, audit = record)
  expect_identical(fs_assign(design[rev(seq_len(nrow(design))), ], verify = record)$verified, 1)
  design$fs_arm[1L] <- 1L - design$fs_arm[1L]
  expect_refusal(fs_assign(design, verify = record), "verification_failed")
})

test_that("an assignment is overwritten only with replace, also outside the subset", {
  design <- assigned(subset = female == 1, seed = 3)
  expect_refusal(assigned(design, seed = 4), "exists")
  expect_refusal(assigned(design, subset = female == 0, seed = 4), "exists", "would be lost")
  expect_warning(again <- assigned(design, replace = TRUE, seed = 4), "replaces an earlier draw")
  expect_identical(again$fs_arm, assigned(seed = 4)$fs_arm)
})

test_that("a share may be a number, text, a ratio, a column or an expression", {
  third <- assigned(share = "1/3", seed = 1)$fs_arm
  baseline$p <- 1 / 3
  expect_identical(assigned(share = 1 / 3, seed = 1)$fs_arm, third)
  expect_identical(assigned(share = 2:1, seed = 1)$fs_arm, third)
  expect_identical(assigned(baseline, share = p, seed = 1)$fs_arm, third)
  expect_identical(assigned(baseline, share = "p", seed = 1)$fs_arm, third)
  expect_identical(assigned(share = 1:1, seed = 1)$fs_arm, assigned(seed = 1)$fs_arm)
  expect_setequal(assigned(share = 2:1:1, seed = 1)$fs_arm, 0:2)
  varied <- assigned(share = ifelse(female == 1, 1 / 4, 1 / 2), seed = 1)
  expect_setequal(varied$fs_prob[varied$female == 1], c(1 / 4, 3 / 4))
  named <- c(income = 2, age = 1)
  expect_refusal(assigned(match_on = c(age, income), weights = named), "bad_option", "position")
})

test_that("each stage's result travels with the data", {
  design <- quietly(baseline |> fs_sample(match_on = ~income, rate = 1 / 2) |> fs_assign(match_on = ~income))
  expect_identical(is.na(design$fs_arm), as.vector(design$fs_sampled == 0L))
  expect_identical(fs_result(design)$command, "assign")
  expect_identical(fs_result(design, "sample")$n_sampled, 120)
  expect_identical(fs_result(design)$audit$options$match_on, "income")
  expect_s3_class(tidy(fs_result(design)), "data.frame")
  expect_identical(glance(fs_result(design))$n, 120)
  expect_refusal(fs_result(design, "match"), "no_result", "sample and assign")
  expect_refusal(fs_result(baseline), "no_result")
})

test_that("a tibble stays a tibble, and a data.table shares nothing with the original", {
  skip_if_not_installed("tibble")
  skip_if_not_installed("data.table")
  expect_s3_class(assigned(tibble::as_tibble(baseline)), "tbl_df")
  original <- data.table::as.data.table(baseline)
  data.table::setkeyv(original, "hhid")
  design <- assigned(original, seed = 1)
  expect_identical(data.table::key(design), "hhid")
  expect_identical(design$fs_arm, assigned(seed = 1)$fs_arm)
  expect_silent(data.table::set(design, j = "extra", value = 1))
  data.table::set(design, 1L, "age", -1L)
  expect_identical(as.list(original), as.list(baseline), ignore_attr = TRUE)
})

test_that("an expression means the same in the data and in a second table", {
  sheet <- new_sheet(list(data = data.frame(x = c(1, 2)), pilot = data.frame(x = c(3, 6), y = 1:2)))
  option <- list(name = "covariates", kind = "variables")
  expect_identical(columns_of(sheet, quote(c(x - mean(x), y)), environment(), option), c("x - mean(x)", "y"))
  expect_identical(sheet$sent$data, list(`x - mean(x)` = c(-2, -1)))
  expect_identical(sheet$sent$pilot, list(`x - mean(x)` = c(0, 3), y = 1:2))
})

test_that("a pilot's factors mean what the data's do, and a plan feeds the next step", {
  pilot <- fs_example("pilot")
  planned <- function(pilot, ...) {
    quietly(fs_plan(..., pilot = pilot, outcome = savings, assignment = offered, treatment = took_up))
  }
  numbers <- planned(pilot)
  expect_s3_class(numbers, "finestrat_result")
  pilot$offered <- factor(pilot$offered, 0:1, c("waiting", "account"))
  pilot$took_up <- factor(pilot$took_up, 0:1, c("no", "yes"))
  expect_identical(planned(pilot)$best_share, numbers$best_share)
  plan <- planned(pilot, baseline, subset = age > 30)
  design <- assigned(plan, share = fs_plan_share, subset = age > 30)
  expect_identical(is.na(design$fs_arm), baseline$age <= 30)
})

test_that("a second knit overwrites its picture, and a draw is never redone in silence", {
  files <- list(plot = tempfile(fileext = ".svg"), audit = tempfile(fileext = ".json"))
  knit <- function() assigned(baseline, seed = 7, plot = files$plot, audit = files$audit)
  first <- knit()
  expect_identical(knit()$fs_arm, first$fs_arm)
  expect_identical(fs_describe(first, plot = files$plot)$n, 240)
  expect_warning(assigned(first, seed = 8, replace = TRUE), "fs_arm changes in")
  baseline$cash <- as.vector(first$fs_arm)
  expect_warning(assigned(baseline, seed = 7), "equals the column cash")
  expect_warning(
    assigned(first, seed = 7, replace = TRUE, subset = village == 1), "outside the subset"
  )
})

test_that("late arrivals join a factorial design, and one record verifies both batches", {
  record <- tempfile(fileext = ".json")
  crossed <- c("cash", "talk")
  first <- quietly(
    fs_assign(baseline, match_on = age, factors = crossed, id = hhid, audit = record, subset = 1:160)
  )
  both <- quietly(fs_assign(first, extend = TRUE, id = hhid, audit = record, generate = "offer"))
  expect_identical(both$fs_arm[1:160], first$fs_arm[1:160])
  expect_named(attr(both$offer, "labels"), c("control", "cash", "talk", "cash + talk"))
  expect_identical(fs_assign(both, verify = record)$complete, 1)
  expect_refusal(assigned(first, extend = TRUE, replace = TRUE, subset = 81:240), "exists")
})
