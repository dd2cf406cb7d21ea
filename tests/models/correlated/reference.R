# Writes reference.json. From the repository root: Rscript tests/models/correlated/reference.R
suppressMessages({library(plm); library(AER); library(jsonlite)})
load_data <- function(name) {
  read.csv(sprintf("src/linmod/datasets/data/%s.csv", name), na.strings = "")
}
se <- function(V) unname(sqrt(diag(V)))
estimates <- function(fit) list(coef = unname(coef(fit)), se = se(vcov(fit)))

balanced <- load_data("grunfeld")
balanced$size <- ave(balanced$capital, balanced$firm, FUN = function(x) x[1])
balanced$trend <- balanced$year - 1944.5
balanced$era <- ifelse(balanced$year < 1942, "a", ifelse(balanced$year < 1948, "b", "c"))
unbalanced <- balanced[balanced$year - 1935 < 2 * balanced$firm - 1, ]
unbalanced$value[unbalanced$year == 1940] <- NA

panel <- function(formula, data) {
  fit <- function(model) plm(as.formula(formula), data, index = c("firm", "year"), model = model)
  fixed <- fit("within")
  random <- fit("random")
  list(
    fixed = c(estimates(fixed), list(
      cluster = se(vcovHC(fixed, type = "sss")), effects = as.numeric(fixef(fixed)),
      r2 = unname(summary(fixed)$r.squared[1]))),
    random = c(estimates(random), list(
      cluster = se(vcovHC(random, type = "sss")), p = unname(coef(summary(random))[, 4]),
      variances = unname(rev(ercomp(random)$sigma2)), effects = as.numeric(ranef(random)))),
    hausman = unname(phtest(fixed, random)$statistic))
}
panels <- function(formulas, data) sapply(formulas, panel, data, simplify = FALSE)
common <- c("inv ~ value + capital", "inv ~ value + size + capital", "inv ~ value + era",
            "inv ~ value + trend")

workers <- subset(load_data("psid1976"), wage > 0)
two_stage <- function(formula) {
  fit <- ivreg(as.formula(formula), data = workers)
  tests <- function(...) unname(summary(fit, diagnostics = TRUE, ...)$diagnostics)
  c(estimates(fit), list(
    sigma = fit$sigma, r2 = summary(fit)$r.squared, tests = tests(),
    robust_tests = tests(vcov. = sandwich), HC1 = se(vcovHC(fit, type = "HC1")),
    cluster = se(vcovCL(fit, cluster = workers$age, type = "HC1")),
    HAC = se(NeweyWest(fit, lag = 3, prewhite = FALSE))))
}

write_json(list(
  balanced = panels(common, balanced),
  unbalanced = panels(common, unbalanced),
  iv = sapply(c(
    "log(wage) ~ education + experience | meducation + feducation + experience",
    "log(wage) ~ education + city | feducation + city",
    "log(wage) ~ education + experience + city | heducation + feducation + age + oldkids + city"
  ), two_stage, simplify = FALSE)
), "tests/models/correlated/reference.json", digits = NA, auto_unbox = TRUE, pretty = TRUE,
  na = "null")
