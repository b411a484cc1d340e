version: 2
title: Piecewise timeline
model:
  family: piecewise_exponential
  breaks: [6, 15]
  accrual: {durations: [4, 20], rates: [10, 38]}
  loss: hazard_from_risk(10%, 12)
design: {groups: [control, treated]}
alternative: {control: [0.03, 0.06, 0.02], treated: [0.021, 0.042, 0.014]}
constraints: [treated >= control]
test: {alpha: 0.025, method: schoenfeld}
targets:
  - {id: when, solve: power, n: 800, events: 330.377914}
  - {id: events, solve: events, n: 800, power: 0.9}
  - {id: subjects, solve: n, events: 330.377914, duration: 31.1450373}

# source: R rpact 3.3.4
# R: getSampleSizeSurvival(beta = 0.1, hazardRatio = 0.7, piecewiseSurvivalTime = c(0, 6, 15), lambda2 = c(0.03, 0.06, 0.02), accrualTime = c(0, 4, 24), accrualIntensity = c(10, 38), dropoutRate1 = 0.1, dropoutRate2 = 0.1)
# expect when[0].duration = 31.1450373 +- 1e-04
# expect events[0].events_exact = 330.377914 +- 1e-05
# expect subjects[0].n_exact = 800 +- 1e-03
