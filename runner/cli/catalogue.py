"""The starters by purpose, each with the names that people know it by."""

import re
from difflib import SequenceMatcher

PURPOSES = {
    "Means": {
        "two-means": "two-sample independent unpaired t test ttest twomeans welch cohen's d",
        "one-sample-t": "single mean t test ttest onemean",
        "paired-t": "matched pairs before after t test ttest pairedmeans",
        "one-way-anova": "analysis of variance f test oneway",
        "factorial-anova": "two-way twoway interaction analysis of variance",
        "ancova": "baseline adjusted analysis of covariance",
        "cohens-f": "standardised standardized effect size f2 r2 r-squared w gpower",
        "rank-test": "wilcoxon mann whitney kruskal wallis signed nonparametric ranksum",
    },
    "Proportions and categories": {
        "two-proportions": "binary chi-square chi2 chisq fisher exact twoproportions arcsine",
        "one-binomial": "one proportion oneproportion exact single arm sign",
        "mcnemar": "paired matched proportions pairedproportions discordant",
        "trend": "cochran armitage dose response",
        "stratified-proportions": "cmh cochran mantel haenszel strata",
        "goodness-of-fit": "chi-square chi2 chisq multinomial",
        "contingency-table": "chi-square chi2 chisq independence rxc",
        "ordinal": "proportional odds likert shift",
        "case-control": "odds ratio exposure epidemiology",
    },
    "Counts and rates": {
        "counts": "negative binomial overdispersed recurrent rate ratio",
        "three-poisson": "poisson rates",
        "vaccine-efficacy": "rare events incidence",
    },
    "Regression and correlation": {
        "correlation": "pearson fisher z onecorrelation",
        "multiple-regression": "linear slope covariates rsquared",
        "logistic-regression": "odds ratio covariates binary",
        "marker-survival": "cox regression prognostic biomarker",
    },
    "Survival": {
        "time-to-event": "log-rank logrank hazard ratio exponential kaplan meier",
        "event-driven": "log-rank logrank schoenfeld events",
        "delayed-effect": "non-proportional hazards rmst restricted mean fleming harrington",
    },
    "Precision": {
        "survey": "prevalence margin of error confidence interval width ciwidth poll",
        "diagnostic-accuracy": "sensitivity specificity prevalence confidence interval",
    },
    "Non-inferiority and equivalence": {
        "non-inferiority": "noninferiority margin farrington manning",
        "bioequivalence": "tost two one-sided",
        "crossover-bioequivalence": "tost cross-over",
    },
    "Clusters and repeated measures": {
        "cluster-trial": "cluster-randomised randomized icc design effect",
        "cheapest-clusters": "cost optimal minimise",
        "multicentre-trial": "multicenter sites blocks",
        "stepped-wedge": "cluster rollout",
        "mmrm": "mixed model longitudinal gee",
    },
    "Interim analyses and several hypotheses": {
        "sequential-proportions": "group sequential futility o'brien fleming spending",
        "sequential-survival": "group sequential futility spending",
        "simon-two-stage": "phase ii single arm minimax",
        "doses": "dunnett holm bonferroni multiplicity multi-arm",
        "co-primary": "endpoints multiplicity",
    },
    "Uncertain assumptions": {
        "assurance": "bayesian prior probability of success",
        "from-a-pilot": "data csv excel variance",
        "renal-trial": "confidence bounds estimated variance",
    },
    "Other models": {
        "custom-likelihood": "own likelihood geometric",
        "geometric-mean-ratio": "lognormal powercal influence",
        "somers-d": "auc roc powercal influence",
        "quadratic-logistic": "dose response asypow",
        "smokeless-tobacco": "synergy interaction asypow",
    },
}
_MOST = 5


def _words(text: str) -> list[str]:
    return re.findall(r"[a-z0-9]+", text.casefold().replace("χ²", "chi2"))


def _likeness(word: str, other: str) -> float:
    if word == other:
        return 1
    if len(word) > 2 and other.startswith(word):
        return 0.9
    ratio = SequenceMatcher(None, word, other).ratio()
    return 0.85 * ratio if ratio >= 0.8 else 0


def nearest_starters(query: str) -> list[str]:
    """The best matches first. A starter's own name counts for most, and its purpose for least."""
    scores = {}
    for purpose, starters in PURPOSES.items():
        for name, known_as in starters.items():
            weighed = [
                (w, own)
                for own, text in ((1.2, name), (1, known_as), (0.8, purpose))
                for w in _words(text)
            ]
            scores[name] = sum(
                max(weight * _likeness(word, other) for other, weight in weighed)
                for word in _words(query[:100])
            )
    least = 0.65 * max(scores.values())
    found = [name for name, score in scores.items() if score > least]
    return sorted(found, key=lambda name: -scores[name])[:_MOST]
