# Writes reference.json. From the repository root: Rscript tests/inference/reference.R
suppressMessages({library(car); library(lmtest); library(sandwich); library(jsonlite)})
load_data <- function(name) {
  read.csv(sprintf("src/linmod/datasets/data/%s.csv", name), na.strings = "")
}
C <- factor  # as in linmod's formulas

tables <- function(data, formula, weights = NULL) {
  frame <- load_data(data)
  frame$w <- if (is.null(weights)) 1 else frame[[weights]]
  fit <- lm(as.formula(formula), frame, weights = w)
  old <- options(contrasts = c("contr.sum", "contr.poly"))
  summed <- lm(as.formula(formula), frame, weights = w)
  options(old)
  pick <- function(table) unname(as.matrix(table[c("Df", "Sum Sq", "F value", "Pr(>F)")]))
  list(data = data, formula = formula, weights = weights,
       type1 = pick(anova(fit)), type2 = pick(Anova(fit)),
       type3 = pick(Anova(summed, type = 3))[-1, ],
       robust3 = head(Anova(summed, type = 3, white.adjust = "hc3")$F[-1], -1))
}

pairs <- function(data, formula, term) {
  result <- TukeyHSD(aov(as.formula(formula), load_data(data)), conf.level = 0.9)[[term]]
  list(data = data, formula = formula, term = term, values = unname(result))
}

wages <- load_data("cps1985")
small <- lm(log(wage) ~ education + experience, wages)
large <- lm(log(wage) ~ education + experience + I(experience^2) + sector, wages)
curve <- lm(log(wage) ~ education + experience + square, transform(wages, square = experience^2))
peak <- deltaMethod(curve, "-experience / (2 * square)")
teeth <- load_data("tooth_growth")
pure <- anova(lm(len ~ dose + supp, teeth), lm(len ~ factor(dose) * supp, teeth))

write_json(list(
  anova = list(
    tables("cps1985", "log(wage) ~ education + sector * gender"),
    tables("cps1985", "wage ~ union * region * married"),
    tables("prestige", "prestige ~ women + education * type", "income"),
    tables("tooth_growth", "len ~ supp * C(dose)")),
  tukey = list(
    pairs("cps1985", "wage ~ occupation", "occupation"),
    pairs("warpbreaks", "breaks ~ wool + tension", "tension")),
  compare = list(
    f = unlist(anova(small, large)[2, c("F", "Pr(>F)")], use.names = FALSE),
    lr = unlist(lrtest(small, large)[2, 4:5], use.names = FALSE),
    robust = unlist(waldtest(small, large, vcov = vcovHC)[2, 3:4], use.names = FALSE)),
  peak = c(peak$Estimate, peak$SE),
  lack_of_fit = c(pure$F[2], pure[2, "Pr(>F)"], pure$RSS[2]),
  power = c(
    two_groups = power.t.test(n = 30, delta = 4, sd = 7, strict = TRUE)$power,
    three_groups = power.anova.test(3, 10, between.var = var(c(0, 0.3, 0.8)), within.var = 0.36)$power)
), "tests/inference/reference.json", digits = NA, auto_unbox = TRUE, pretty = TRUE, na = "null",
  null = "null")
