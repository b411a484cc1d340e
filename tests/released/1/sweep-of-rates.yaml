version: 1
title: A long sweep, and a short one
model: {family: poisson}
design: {groups: {control: 2, treated: 1}}
alternative: {control: 0.4, treated: 0.2}
constraints: [treated / control >= 0.9]
test: {alpha: 2.5%}
targets:
  - {id: long, solve: n, power: 80%, given: {treated: {from: 0.1, to: 0.3, count: 21}}}
  - {id: short, solve: power, n: [150, 300, 600], test: {method: deviance}}
  - {id: detectable, solve: treated, n: 600, power: 80%, constraints: [treated = control]}
