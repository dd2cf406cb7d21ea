# Writes reference.json. Run from this folder: Rscript reference.R
suppressMessages({library(car); library(lmtest); library(nortest)})
load_data <- function(name) read.csv(sprintf("../../src/linmod/datasets/data/%s.csv", name))
result <- function(test) c(test$statistic, test$p.value)

case <- function(name, formula, by, weights = NULL) {
  data <- load_data(name)
  data <- data[complete.cases(data[all.vars(as.formula(formula))]), ]
  data$w <- if (is.null(weights)) 1 else data[[weights]]
  fit <- do.call(lm, list(as.formula(formula), data, weights = if (!is.null(weights)) quote(w)))
  e <- weighted.residuals(fit)
  outlier <- outlierTest(fit, cutoff = Inf, n.max = 1)
  levene <- function(g) unlist(leveneTest(e, factor(g))[1, 2:3])
  split <- if (is.numeric(data[[by]])) data[[by]] > median(data[[by]]) else data[[by]]
  values <- list(
    influence = head(cbind(hatvalues(fit), resid(fit), e / sigma(fit), rstandard(fit),
      resid(fit) / (1 - hatvalues(fit)), rstudent(fit), cooks.distance(fit), dffits(fit),
      covratio(fit)), 4),
    dfbetas = head(dfbetas(fit), 4),
    outlier_test = c(outlier$rstudent, min(1, outlier$bonf.p)),
    vif = as.matrix(vif(fit))[, 1],
    brown_forsythe = levene(split),
    shapiro = result(shapiro.test(e)),
    anderson = result(ad.test(e)),
    acf = cbind(acf(e, 5, plot = FALSE)$acf[-1], pacf(e, 5, plot = FALSE)$acf),
    yule_walker = ar.yw(e, FALSE, 3)$ar
  )
  if (is.null(weights)) values <- c(values, list(
    breusch_pagan = result(bptest(fit)),
    breusch_pagan_original = result(bptest(fit, studentize = FALSE)),
    breusch_pagan_by = result(bptest(fit, reformulate(by), data = data)),
    reset = result(resettest(fit)),
    durbin_watson = result(dwtest(fit, exact = TRUE, iterations = 200)),
    breusch_godfrey = result(bgtest(fit, 3)),
    box_cox = c(powerTransform(fit)$lambda, testTransform(powerTransform(fit), 1)$LRT)
  )) else values$breusch_pagan_weighted <- with(ncvTest(fit, reformulate(by)), c(ChiSquare, p))
  list(data = name, formula = formula, by = by, weights = weights,
       values = lapply(values, function(v) as.vector(t(v))))
}

tidwell <- boxTidwell(prestige ~ income + education, ~ type + women, data = load_data("prestige") |>
  subset(type != ""), tol = 1e-9, max.iter = 500)$result

writeLines(jsonlite::toJSON(list(
  cases = list(
    case("moore", "conformity ~ fscore + fcategory * partner_status", "fcategory"),
    case("trees", "Volume ~ Girth + Height", "Height"),
    case("hartnagel", "ftheft ~ tfr + partic + mtheft", "tfr"),
    case("warpbreaks", "breaks ~ wool + tension", "tension"),
    case("prestige", "prestige ~ education + women", "education", weights = "income")
  ),
  box_tidwell = list(powers = unname(tidwell[, 1]), t = unname(tidwell[, 2]))
), digits = 13, auto_unbox = TRUE, null = "null", pretty = TRUE), "reference.json")
