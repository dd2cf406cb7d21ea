# Writes reference.json. From the repository root: Rscript tests/models/penalized/reference.R
suppressMessages({library(glmnet); library(jsonlite)})
case <- function(name, formula, folds, weights = NULL) {
  data <- read.csv(sprintf("src/linmod/datasets/data/%s.csv", name), na.strings = "")
  frame <- model.frame(as.formula(formula), data)
  w <- if (is.null(weights)) rep(1, nrow(data)) else data[[weights]]
  # So fine a grid that a few percent more or less of a standard error moves the choice.
  cv <- cv.glmnet(model.matrix(frame, frame)[, -1], model.response(frame), weights = w,
                  lambda = 10^seq(1, -2, length.out = 600), thresh = 1e-20,
                  foldid = (seq_len(nrow(data)) - 1) %% folds + 1)
  list(data = name, formula = formula, folds = folds, weights = weights, min = cv$lambda.min,
       one_se = cv$lambda.1se, se = cv$cvsd[cv$index["min", ]])
}
write_json(list(
  case("prestige", "prestige ~ education + income + women + census", 10),
  case("stackloss", "stack_loss ~ Air_Flow + Water_Temp + Acid_Conc", 4),
  case("prestige", "prestige ~ education + income + women", 5, "census")
), "tests/models/penalized/reference.json", digits = NA, auto_unbox = TRUE, pretty = TRUE,
null = "null")
