"""Recomputes with NumPy, SciPy and pandas the expected values that the examples' tests hold."""

from pathlib import Path

import numpy as np
import pandas as pd
from scipy import integrate, optimize, stats

normal = stats.norm


def lognormal(mean, cov):
    return stats.lognorm(np.sqrt(np.log1p(cov**2)), scale=mean / np.sqrt(1 + cov**2))


def gumbel(mean, sd):
    scale = sd * np.sqrt(6) / np.pi
    return stats.gumbel_r(mean - np.euler_gamma * scale, scale)


def grid(dimension, nodes):
    x, w = np.polynomial.hermite_e.hermegauss(nodes)
    return np.meshgrid(*[x] * dimension), np.prod(np.meshgrid(*[w / w.sum()] * dimension), axis=0)


def at(law, u):
    return np.where(u < 0, law.ppf(normal.cdf(u)), law.isf(normal.sf(u)))


def formulas():
    (u,), w = grid(1, 80)
    r = 0.3 * 50 / np.sum(w * u * at(gumbel(150, 50), u))
    (a, b, c), w = grid(3, 80)
    area = np.pi * (37.5 - at(stats.gamma(6.25, scale=0.24), a)) ** 2
    margin = area * at(lognormal(0.4, 0.06), b) - at(gumbel(150, 50), c)
    print("bar", np.sum(w * normal.sf(margin, 620 + 70 * r * c, 70 * np.sqrt(1 - r * r))))

    strength = lognormal(1000, 0.25)
    for proof in (0, 750):
        joint = integrate.quad(lambda x: strength.pdf(x) * gumbel(300, 60).sf(x), proof, 3000, epsabs=0)[0]
        print("bollard", proof, joint / strength.sf(proof))

    axes, w = grid(3, 30)
    left, right, girder = (at(lognormal(150, 0.1), u) for u in axes)
    beam = (left + 2 * girder + right) / 5
    total = np.sum(w * normal.sf(beam, 70, 10))
    for share in np.arange(0.001, 1, 0.002):
        wind = np.minimum(2 * left + 2 * right, left + 2 * girder + 3 * right - 5 * share * beam) / 5
        total += 0.002 * np.sum(w * beam * normal.pdf(share * beam, 70, 10) * gumbel(40, 10).sf(wind))
    print("frame", total)


def profile(cost, best, start):
    """The 95 % interval of the first argument of a negative log-likelihood."""
    lowest = lambda level: optimize.minimize(lambda p: cost(level, *p), start, method="Nelder-Mead").fun
    rise = lambda level: lowest(level) - lowest(best) - stats.chi2.ppf(0.95, 1) / 2
    return optimize.brentq(rise, 0.85 * best, best), optimize.brentq(rise, best, 2.5 * best)


def sea():
    table = pd.read_csv(Path(__file__).parent.parent / "data/simulated/sea.csv", index_col=0, parse_dates=True)
    waves = table.iloc[:, 0]
    joined = waves.index.to_series().diff().shift(-1) == pd.Timedelta("6h")
    years = joined.sum() / 4 / 365.25
    above = waves > 3.005
    print("years", years, "above 3.005 m", above[joined].mean(), (above != above.shift(-1))[joined].sum() / 2 / years)
    print("daily means above 3.005 m", (waves.resample("1D").mean().dropna() > 3.005).mean())
    print("winter above 3.005 m", above[above.index.month.isin([12, 1, 2])].mean())
    over = waves[waves > 5]
    peaks = over.groupby((over.index.to_series().diff() > pd.Timedelta("2D")).cumsum()).max()
    print("peaks", len(peaks), "pareto", stats.genpareto.fit(peaks, floc=5), "weibull", stats.weibull_min.fit(peaks, floc=5))
    print("exponential", peaks.mean() - 5)
    maxima = waves.groupby(waves.index.year).max().drop(2013)
    print("gumbel", stats.gumbel_r.fit(maxima), "gev", stats.genextreme.fit(maxima))

    def cost(level, shape, rate):
        scale = (level - 5) * shape / ((100 * rate) ** shape - 1)
        return -stats.genpareto.logpdf(peaks, shape, 5, scale).sum() - stats.poisson.logpmf(len(peaks), rate * years)

    shape, _, scale = stats.genpareto.fit(peaks, floc=5)
    level = stats.genpareto.isf(years / len(peaks) / 100, shape, 5, scale)
    print("100 years", level, profile(cost, level, [0.05, len(peaks) / years]))


formulas()
sea()
