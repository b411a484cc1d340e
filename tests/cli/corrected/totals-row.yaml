version: 1
title: Totals row
model: {family: normal, sd: 1, predictor: a + b*dose}
design: {points: {file: totals-row.csv}}
alternative: {a: 0, b: 0.25}
constraints: [b = 0]
test: {kind: wald}
targets: [{id: size, solve: n, power: 80%}]
