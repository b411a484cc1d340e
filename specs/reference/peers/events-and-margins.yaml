version: 2
title: Events and margins
model: {family: exponential}
design: {groups: {control: 1, treated: ratio}}
values: {ratio: 2}
alternative: {control: 0.05, treated: 0.035}
constraints: [treated >= control]
test: {alpha: 0.025}
targets:
  - {id: schoenfeld, solve: events, power: 0.9}
  - {id: freedman, solve: events, power: 0.9, test: {method: freedman}}
  - {id: margin, solve: events, power: 0.9, given: {ratio: 1, treated: 0.05}, constraints: [treated / control >= 1.3]}

# source: R rpact 3.3.4
# R: getSampleSizeSurvival(beta = 0.1, hazardRatio = 0.7, allocationRatioPlanned = 2)
# expect schoenfeld[0].events_exact = 371.6751532 +- 1e-05
# R: the same, with typeOfComputation = "Freedman"
# expect freedman[0].events_exact = 336.237538 +- 1e-05
# R: getSampleSizeSurvival(beta = 0.1, thetaH0 = 1.3, hazardRatio = 1)
# expect margin[0].events_exact = 610.586007 +- 1e-05
# expect margin[0].critical_hazard_ratio = 1.1092978 +- 1e-04
