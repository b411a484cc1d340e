version: 1
title: A saturated logistic model whose cells are often empty
model: {family: binomial, predictor: a + log(odds_ratio)*treated}
design: {groups: [control, treated]}
alternative: {a: -0.1, odds_ratio: 2.8}
constraints: [odds_ratio = 1]
targets: [{id: power, solve: power, n: 20}]
