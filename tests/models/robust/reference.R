# Writes reference.json. From the repository root: Rscript tests/models/robust/reference.R
suppressMessages({library(MASS); library(quantreg); library(jsonlite)})
case <- function(name, formula, rows = NULL) {
  data <- read.csv(sprintf("src/linmod/datasets/data/%s.csv", name), na.strings = "")
  if (!is.null(rows)) data <- head(data, rows)
  model <- as.formula(formula)
  m <- function(psi) {
    fit <- rlm(model, data, psi = psi, acc = 1e-13, maxit = 2000)
    list(coef = unname(coef(fit)), se = unname(coef(summary(fit))[, 2]), scale = fit$s,
         weights = fit$w[1:10])
  }
  median_fit <- lqs(model, data, method = "lms", nsamp = "exact")
  list(data = name, formula = formula, rows = nrow(data), huber = m(psi.huber),
       bisquare = m(psi.bisquare), lad = sum(abs(resid(suppressWarnings(rq(model, data = data))))),
       lms = median_fit$crit, lms_scale = median_fit$scale[1])
}
write_json(list(
  case("stackloss", "stack_loss ~ Air_Flow + Water_Temp + Acid_Conc"),
  case("stackloss", "stack_loss ~ Air_Flow + Water_Temp", 20),
  case("stars", "log_light ~ log_Te"),
  case("stars", "log_light ~ log_Te", 46),
  case("cars", "dist ~ 0 + speed"),
  case("public_schools", "Expenditure ~ Income"),
  case("duncan", "prestige ~ income + type", 32),
  case("trees", "log(Volume) ~ log(Girth) + log(Height)")
), "tests/models/robust/reference.json", digits = NA, auto_unbox = TRUE, pretty = TRUE)
