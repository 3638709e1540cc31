"""The law of the active size j, at any time and under any schedule.

Suppression acts on j exactly as if it had removed a random number K of the starting firelets and left the rest alone.
With ρ = ∫(β−1)dt and a the chance that one unsuppressed firelet's line is out (α = 1 − a), K has the generating
function Π [(α₁/(1 − a₁y)) / (α₀/(1 − a₀y))]^γ over the stages, where 0 and 1 mark a stage's ends. So j is the
classical birth-death process started from m = max(N − K, 0). Logarithms keep α and exp(ρ) in range at any time.
"""

import math
from dataclasses import dataclass

import numpy as np

from firelet.common import costs
from firelet.common.arrays import Complexes, Floats, Ints
from firelet.common.compiler import helper, kernel
from firelet.common.control import checkpoint
from firelet.markov.model import Fire, Schedule, Stages


@helper
def _log_rise(beta: float, t: float, rho: float, log_alpha: float) -> float:
    """log(α₀/α₁) over a time t that begins with the given ρ and α."""
    if t == 0:
        return 0.0
    drift = abs(beta - 1)
    log_gain = math.log(t) if drift == 0 else math.log(-math.expm1(-drift * t) / drift)
    if beta < 1:
        log_gain += drift * t
    x = log_gain - rho + log_alpha
    return x + math.log1p(math.exp(-x)) if x > 0 else math.log1p(math.exp(x))


@kernel
def _removed(ends: Floats, steps: Floats, powers: Floats, runs: int, log_first: float, out: Floats) -> float:
    """Pr{K = k} into `out`, up to a factor whose logarithm is returned. No term of the recurrence is negative.

    Each of the first `runs` stretches of equal γ has its last a in `ends`, the rise of a in `steps` and its γ in
    `powers`. `log_first` is log Pr{K = 0}.
    """
    links = np.zeros(runs)
    out[0] = c = 1.0
    for n in range(1, len(out)):
        running = c
        c = 0.0
        for run in range(runs):
            old = links[run]
            links[run] = ends[run] * old + steps[run] * running
            running += old
            c += powers[run] * links[run]
        c /= n
        out[n] = c
        if c > 2.0**800:
            c = c * 2.0**-800
            log_first = log_first + 800 * math.log(2)
            for k in range(n + 1):
                out[k] *= 2.0**-800
            for run in range(runs):
                links[run] *= 2.0**-800
        elif c < 1e-280:
            for k in range(n, len(out)):
                out[k] = 0.0
            break
    return log_first


@helper
def _summarise(
    start: Floats, removed: Floats, log_scale: float, rho: float, log_alpha: float, law: Floats
) -> tuple[float, float, float]:
    """Write the law of m to `law`, and return Pr{j > 0}, E[j] and the standard deviation of j.

    `start` is the law of N, and `removed` times exp(`log_scale`) that of K. At constant rates, the first two results
    are those of eqs. 44 and 37.
    """
    top = 0.0
    for k in range(len(removed)):
        top = max(top, removed[k])
    for k in range(len(removed)):
        if removed[k] > top * 1e-40:
            for n in range(len(start) - 1, k, -1):
                if start[n] == 0.0:
                    break
                law[n - k] += start[n] * (removed[k] / top)
    log_scale += math.log(top)
    scale = math.exp(log_scale)
    log_out = math.log1p(-math.exp(log_alpha)) if log_alpha < -0.5 else math.log(-math.expm1(log_alpha))
    mass = first = burning = 0.0
    for m in range(1, len(law)):
        if law[m] > 0:
            mass += law[m]
            first += law[m] * m
            burning -= law[m] * math.expm1(m * log_out)
    spread = 0.0
    for m in range(1, len(law)):
        spread += law[m] * (m - first * scale) ** 2
        law[m] *= scale
    law[0] = max(1 - mass * scale, 0.0)
    if law[0] > 2e-16 * len(law):  # Below that it is rounding, which the squared mean would magnify.
        spread += law[0] * first * first * scale
    # Var j = exp(2ρ)·Var m + E[m]·exp(2ρ)·(2a/α + 1 − exp(−ρ)); the bracket is taken times α.
    single = -2 * math.expm1(log_alpha) + math.exp(log_alpha) * (-math.expm1(-rho) if rho > -700 else 0.0)
    if rho <= -700:
        single -= math.exp(log_alpha - rho)
    log_variance = 2 * rho - log_alpha + log_scale + math.log(spread * math.exp(log_alpha) + first * max(single, 0.0))
    return min(burning * scale, 1.0), math.exp(rho + log_scale + math.log(first)), math.exp(log_variance / 2)


@kernel
def lineages(start: Floats, schedule: Stages, stages: Ints, elapsed: Floats) -> tuple[Floats, Floats]:
    """Per time: the rows Pr{j > 0}, E[j], sd of j, α and α·exp(−ρ); and the law of m.

    `start` is the law of N. Each of the rising times is given by its entry in `stages` and the time `elapsed` in it.
    """
    durations, betas, gammas = schedule
    summary = np.zeros((5, len(stages)))
    laws = np.zeros((len(stages), len(start)))
    ends = np.zeros(len(durations))
    steps = np.zeros(len(durations))
    powers = np.zeros(len(durations))
    removed = np.empty(max(len(start) - 1, 1))
    rho = log_alpha = log_first = done = 0.0
    stage = run = 0
    powers[0] = gammas[0]
    for i in range(len(stages)):
        while True:
            until = elapsed[i] if stage == stages[i] else durations[stage]
            rise = _log_rise(betas[stage], until - done, rho, log_alpha)
            steps[run] -= math.exp(log_alpha) * math.expm1(-rise)
            log_alpha -= rise
            ends[run] = -math.expm1(log_alpha)
            if gammas[stage] > 0:
                log_first -= gammas[stage] * rise
            rho += (betas[stage] - 1) * (until - done) if betas[stage] != 1 else 0.0
            done = until
            if stage == stages[i]:
                break
            stage = stage + 1
            done = 0.0
            if gammas[stage] != powers[run]:
                run += 1
                powers[run] = gammas[stage]
        if log_alpha == -math.inf or len(start) == 1:
            laws[i, 0] = 1.0
            summary[4, i] = 1.0
            continue
        log_scale = _removed(ends, steps, powers, run + 1, log_first, removed)
        summary[0, i], summary[1, i], summary[2, i] = _summarise(start, removed, log_scale, rho, log_alpha, laws[i])
        summary[3, i] = math.exp(log_alpha)
        summary[4, i] = math.exp(log_alpha - rho)
    return summary, laws


@kernel
def _generating_function(laws: Floats, alphas: Floats, vs: Floats, u: Complexes, rows: Ints) -> Complexes:
    out = np.zeros((len(rows), len(u)), np.complex128)
    single = np.empty(len(u), np.complex128)
    for i in range(len(rows)):
        law = laws[rows[i]]
        alpha = alphas[rows[i]]
        v = vs[rows[i]]
        value = out[i]
        for point in range(len(u)):
            single[point] = 1 - alpha * u[point] / (v + u[point] * (1 - v))
        for m in range(len(law) - 1, -1, -1):
            chance = law[m] + 1e-290  # Keeps denormal numbers out.
            for point in range(len(u)):
                value[point] = value[point] * single[point] + chance
    return out


@dataclass(frozen=True)
class Population:
    """The active size at rising times. At an infinite time only `burning` has a meaning."""

    summary: Floats
    laws: Floats

    @classmethod
    def at(cls, fire: Fire, schedule: Schedule, times: Floats) -> "Population":
        """Solve for the active firelets at these times."""
        stages, elapsed = schedule.locate(times)
        if len(times) == 1 or len(times) <= (
            batch := max(1, int(costs.BETWEEN_CHECKPOINTS / seconds(fire, schedule, 1)))
        ):
            return cls(*lineages(fire.start, schedule.arrays, stages, elapsed))
        parts = []
        for first in range(0, len(times), batch):
            checkpoint()
            rows = slice(first, first + batch)
            parts.append(lineages(fire.start, schedule.arrays, stages[rows], elapsed[rows]))
        return cls(np.hstack([part[0] for part in parts]), np.vstack([part[1] for part in parts]))

    @property
    def burning(self) -> Floats:
        """The chance that any firelet is active, at each time."""
        return self.summary[0, :]

    @property
    def mean(self) -> Floats:
        """The mean number of active firelets at each time."""
        return self.summary[1, :]

    @property
    def sd(self) -> Floats:
        """Their standard deviation at each time."""
        return self.summary[2, :]

    def sample(self, u: Complexes, rows: Ints) -> tuple[Complexes, float]:
        """E[(1 − u)^j], as an `inversion.Sampler`."""
        return _generating_function(self.laws, self.summary[3], self.summary[4], u, rows), 0.0


def burning_slopes(fire: Fire, schedule: Schedule, time: float) -> tuple[float, Floats]:
    """Pr{j > 0} at a time no earlier than the start of the last stage, and its derivative in each earlier stage's γ.

    More γ multiplies the generating function of K by a power of that stage's ratio, whose logarithm is a known series.
    """
    population = Population.at(fire, schedule, np.array([time]))
    alphas = Population.at(
        Fire.known(1, 1), Schedule(schedule.durations, schedule.betas, 0 * schedule.gammas), schedule.starts
    ).burning
    sizes = np.arange(len(fire.start))
    alphas = np.maximum(alphas, 1e-300)
    # shifted[n]: the chance of burning if n more of the starting firelets were removed
    shifted = np.correlate(population.laws[0], 1 - (1 - population.summary[3, 0]) ** sizes, "full")[len(sizes) - 1 :]
    series = np.array([(1 - alpha) ** sizes[1:] @ (shifted[1:] / sizes[1:]) for alpha in alphas])
    return float(population.burning[0]), np.diff(series + shifted[0] * np.log(alphas))


def seconds(fire: Fire, schedule: Schedule, times: int) -> float:
    """Estimated time of `Population.at`."""
    per_term = costs.POPULATION_TERM + costs.POPULATION_RUN_TERM * schedule.runs
    per_term += costs.POPULATION_START_TERM * fire.spread
    return times * (costs.POPULATION_TIME + fire.most_active * per_term)
