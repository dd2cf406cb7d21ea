# Writes reference.json. From the repository root: Rscript tests/models/likelihood/reference.R
suppressMessages({library(MASS); library(AER); library(nnet); library(jsonlite)})
load <- function(name) {
  data <- read.csv(sprintf("src/linmod/datasets/data/%s.csv", name), stringsAsFactors = TRUE)
  if (name == "warpbreaks") data$tension <- factor(data$tension, c("L", "M", "H"))
  if (name == "wvs") data$poverty <- factor(data$poverty, c("Too Little", "About Right", "Too Much"))
  if (name == "cps1985") {
    data$gender <- factor(data$gender, c("male", "female"))
    data$sector <- factor(data$sector, c("manufacturing", "construction", "other"))
    data$occupation <- factor(data$occupation, c("worker", "technical", "services", "office", "sales", "management"))
  }
  transform(data, w = 1 + (seq_len(nrow(data)) - 1) %% 3, g = (seq_len(nrow(data)) - 1) %% 11)
}
se <- function(V) unname(sqrt(diag(V)))
tight <- glm.control(epsilon = 1e-15, maxit = 200)

glm_case <- function(model, name, formula, smaller, weighted = FALSE) {
  data <- load(name)
  if (!weighted) data$w <- 1
  family <- if (model == "poisson") poisson() else binomial(model)
  fit <- glm(as.formula(formula), family, data, weights = w, control = tight)
  small <- glm(as.formula(smaller), family, data, weights = w, control = tight)
  link <- predict(fit, data[1:3, ], se.fit = TRUE)
  list(model = model, data = name, formula = formula, smaller = smaller, weighted = weighted,
       coef = unname(coef(fit)), se = se(vcov(fit)), loglik = c(logLik(fit)), aic = AIC(fit),
       bic = BIC(fit), deviance = deviance(fit),
       robust = sapply(c("HC0", "HC1", "HC2", "HC3"), function(k) se(vcovHC(fit, k)), simplify = FALSE),
       cluster = se(vcovCL(fit, data$g, type = "HC1")),
       hac = se(NeweyWest(fit, lag = 2, prewhite = FALSE)),
       quasi = se(summary(fit, dispersion = sum(resid(fit, "pearson")^2) / fit$df.residual)$cov.scaled),
       lr = anova(small, fit)$Deviance[2], score = anova(small, fit, test = "Rao")$Rao[2],
       wald = waldtest(small, fit, test = "Chisq")$Chisq[2],
       lower = unname(family$linkinv(link$fit - qnorm(0.975) * link$se.fit)),
       pearson = unname(resid(fit, "pearson")[1:3]), residual = unname(resid(fit)[1:3]))
}
tobit_case <- function(name, formula, smaller, left, right, weighted = FALSE) {
  data <- load(name)
  if (!weighted) data$w <- 1
  run <- function(f) do.call(tobit, list(as.formula(f), left, right, data = data, weights = data$w,
                                         rel.tolerance = 1e-13, maxiter = 200))
  fit <- run(formula); small <- run(smaller)
  # A weighted row is one unit of the sandwich, like a cluster of its repeats.
  rows <- rep(seq_len(nrow(data)), data$w)
  repeated <- do.call(tobit, list(as.formula(formula), left, right, data = data[rows, ],
                                  rel.tolerance = 1e-13, maxiter = 200))
  robust <- vcov(fit) %*% crossprod(rowsum(estfun(repeated), rows)) %*% vcov(fit)
  added <- setdiff(names(coef(fit)), names(coef(small)))
  list(model = "tobit", data = name, formula = formula, smaller = smaller, weighted = weighted,
       options = list(left = left, right = right), coef = unname(coef(fit)),
       se = head(se(vcov(fit)), -1), loglik = c(logLik(fit)), aic = AIC(fit), sigma = fit$scale,
       log_sigma_se = tail(se(vcov(fit)), 1), sandwich = head(se(robust), -1),
       lr = 2 * c(logLik(fit) - logLik(small)),
       wald = c(coef(fit)[added] %*% solve(vcov(fit)[added, added], coef(fit)[added])))
}
ordered_case <- function(link, name, formula, weighted = FALSE) {
  data <- load(name)
  if (!weighted) data$w <- 1
  fit <- polr(as.formula(formula), data, weights = w, Hess = TRUE,
              method = if (link == "logit") "logistic" else link,
              control = list(reltol = 1e-15, maxit = 2000, ndeps = rep(1e-5, 6)))
  p <- length(coef(fit))
  list(model = "ordered", data = name, formula = formula, weighted = weighted,
       options = list(link = link), coef = unname(coef(fit)), se = head(se(vcov(fit)), p),
       cuts = unname(fit$zeta), cuts_se = tail(se(vcov(fit)), -p), loglik = c(logLik(fit)),
       aic = AIC(fit), probabilities = unname(fitted(fit)[1:3, ]))
}
multinomial_case <- function(name, formula, weighted = FALSE) {
  data <- load(name)
  if (!weighted) data$w <- 1
  fit <- multinom(as.formula(formula), data, weights = w, Hess = TRUE, reltol = 1e-16,
                  maxit = 5000, trace = FALSE)
  list(model = "multinomial", data = name, formula = formula, weighted = weighted,
       coef = c(t(coef(fit))), se = se(vcov(fit)), loglik = c(logLik(fit)), aic = AIC(fit),
       probabilities = unname(fitted(fit)[1:3, ]))
}
work <- "participation ~ youngkids + age + education + city"
write_json(list(
  glm_case("logit", "psid1976", work, "participation ~ age"),
  glm_case("probit", "psid1976", work, "participation ~ age", TRUE),
  glm_case("logit", "cps1985", "union ~ log(wage) + sector + gender", "union ~ 1", TRUE),
  glm_case("probit", "house_prices", "aircon ~ price + lotsize + stories", "aircon ~ 0 + price"),
  glm_case("poisson", "warpbreaks", "breaks ~ wool * tension", "breaks ~ wool + tension"),
  glm_case("poisson", "psid1976", "youngkids ~ age + education", "youngkids ~ age", TRUE),
  tobit_case("psid1976", "hours ~ youngkids + age + education", "hours ~ age", 0, 5000),
  tobit_case("cars", "dist ~ speed", "dist ~ 0 + speed", 20, 70),
  tobit_case("prestige", "prestige ~ education + income", "prestige ~ 1", -1000, 60, TRUE),
  ordered_case("logit", "wvs", "poverty ~ religion + degree + age + gender"),
  ordered_case("probit", "wvs", "poverty ~ country + age", TRUE),
  ordered_case("probit", "cps1985", "sector ~ education + age + gender + union"),
  multinomial_case("womenlf", "partic ~ hincome + children"),
  multinomial_case("cps1985", "occupation ~ education + gender", TRUE),
  multinomial_case("iris", "Species ~ Sepal_Width")
), "tests/models/likelihood/reference.json", digits = NA, auto_unbox = TRUE, pretty = TRUE)
