# Writes options.json. From the repository root: Rscript tests/models/options.R
suppressMessages({library(plm); library(AER); library(MASS); library(quantreg); library(jsonlite)})
load_data <- function(name) {
  read.csv(sprintf("src/linmod/datasets/data/%s.csv", name), na.strings = "")
}
se <- function(V) unname(sqrt(diag(V)))

panel <- load_data("grunfeld")
panel$w <- 1 + seq_len(nrow(panel)) %% 7 / 2
panel$batch <- seq_len(nrow(panel)) %% 9
gappy <- panel[seq_len(nrow(panel)) %% 11 != 0, ]
model <- inv ~ value + capital

in_time <- function(data) {
  fit <- function(kind) plm(model, data, index = c("firm", "year"), model = kind)
  lags <- sapply(c("pooling", "within", "random"), function(kind) {
    se(vcovNW(fit(kind), maxlag = 3))
  }, simplify = FALSE)
  c(lags, list(d = unname(pbnftest(fit("within"))$statistic)))
}
series <- load_data("hartnagel")$tfr
series[c(6, 20, 21)] <- NA

sandwiches <- function(fit, data, kinds) {
  by_row <- sapply(kinds, function(kind) se(vcovHC(fit, type = kind)), simplify = FALSE)
  c(list(
    coef = unname(coef(fit)), classical = se(vcov(fit)),
    HAC = se(NeweyWest(fit, lag = 2, prewhite = FALSE)),
    cluster = se(vcovCL(fit, data$batch, type = "HC1"))
  ), by_row)
}
pooled <- lm(model, panel)
dummies <- lm(inv ~ 0 + value + capital + factor(firm), panel, weights = w)

workers <- subset(load_data("psid1976"), wage > 0)
workers$w <- 1 + seq_len(nrow(workers)) %% 7 / 2
workers$batch <- seq_len(nrow(workers)) %% 9
two_stage <- ivreg(log(wage) ~ education + experience | meducation + feducation + experience,
                   data = workers, weights = w)
tests <- function(...) unname(summary(two_stage, diagnostics = TRUE, ...)$diagnostics[, 3])

huber <- function(psi) {
  fit <- rlm(model, panel, weights = w, psi = psi, acc = 1e-13, maxit = 1000)
  # sandwich does not read rlm's weights as precisions, so it is given the scaled rows.
  scaled <- rlm(I(sqrt(w) * inv) ~ 0 + I(sqrt(w) * cbind(1, value, capital)), panel, psi = psi,
                acc = 1e-13, maxit = 1000)
  # It also drops the sign of psi', which matters for the bisquare, so the bread is made here.
  X <- model.matrix(scaled)
  B <- solve(crossprod(X, X * psi(scaled$wresid / scaled$s, deriv = 1))) * nrow(X) * scaled$s
  between <- function(meat) se(sandwich(scaled, bread. = B, meat. = meat))
  if (identical(psi, psi.huber)) stopifnot(all.equal(unname(B), unname(bread(scaled))))
  list(coef = unname(coef(fit)), classical = se(vcov(fit)), scale = fit$s, weights = unname(fit$w),
       residuals = unname(residuals(fit)), HC0 = between(meat(scaled)),
       HC1 = between(meat(scaled, adjust = TRUE)),
       HAC = between(NeweyWest(scaled, lag = 2, prewhite = FALSE, sandwich = FALSE)),
       cluster = between(meatCL(scaled, panel$batch, type = "HC1")))
}
median_fit <- rq(model, data = panel, weights = w)

write_json(list(
  balanced = in_time(panel), gappy = in_time(gappy),
  acf = drop(acf(series, 6, plot = FALSE, na.action = na.pass)$acf)[-1],
  two_way = se(vcovCL(pooled, ~ firm + year)),
  three_way = se(vcovCL(pooled, ~ firm + year + batch)),
  two_way_logit = se(vcovCL(glm(inv > 60 ~ capital, binomial, panel, epsilon = 1e-14),
                            ~ firm + year, type = "HC1")),
  fixed = sandwiches(dummies, panel, c("HC0", "HC1", "HC2", "HC3")),
  iv = c(sandwiches(two_stage, workers, c("HC0", "HC1")), list(
    r2 = summary(two_stage)$r.squared, sigma = summary(two_stage)$sigma,
    tests = tests(), robust_tests = tests(vcov. = sandwich))),
  huber = huber(psi.huber), bisquare = huber(psi.bisquare),
  lad = list(coef = unname(coef(median_fit)), loss = sum(panel$w * abs(panel$inv - predict(median_fit, panel))))
), "tests/models/options.json", digits = NA, auto_unbox = TRUE, pretty = TRUE)
