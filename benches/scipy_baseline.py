"""The job of sweep.toml in NumPy and SciPy, on every core: scipy_baseline.py FOLDER OUT

It is written as a careful user would write it: analytic Jacobians, a filter in place of an ODE solver, and
one process a core. It does less than dicrotic: three waves, fewer columns, no checks of the input.
Files have the columns time (s), pressure (mmHg) and velocity (m/s), and hold one beat.
"""

import sys
from multiprocessing import Pool
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from numpy.typing import NDArray
from scipy import optimize, signal, stats

Array = NDArray[np.float64]
Row = dict[str, float]

DENSITY = 1050.0
PA_PER_MMHG = 133.322387415
SHARES = [25, 50, 75, 125, 150, 175, 200]


def find_notch(p: Array, dt: float) -> int:
    """The sharpest upward bend within 0.12 s after the steepest fall of systole."""
    peak = int(np.argmax(p))
    fall = peak + int(np.argmin(np.diff(p[peak : max(peak + 2, int(0.6 * len(p)))])))
    return fall + 1 + int(np.argmax(np.diff(p[fall : fall + int(0.12 / dt)], 2)))


def fit_decay(tau: Array, p: Array, start: Array, free: list[int]) -> tuple[Array, float]:
    """Pn, P∞ and b, of which those not in `free` stay at `start`; and the squared error."""

    def whole(x: Array) -> Array:
        parameters = start.copy()
        parameters[free] = x
        return parameters

    def residuals(x: Array) -> Array:
        pn, p_inf, b = whole(x)
        return np.asarray((pn - p_inf) * np.exp(-b * tau) + p_inf - p)

    def jacobian(x: Array) -> Array:
        pn, p_inf, b = whole(x)
        e = np.exp(-b * tau)
        return np.column_stack([e, 1 - e, (p_inf - pn) * tau * e])[:, free]

    bounds = (0.0, np.array([np.inf, np.inf, 100.0])[free])
    fit = optimize.least_squares(residuals, start[free], jacobian, bounds)
    return whole(fit.x), 2 * fit.cost


def reservoir(p: Array, dt: float, a: float, b: float, p_inf: float) -> Array:
    k = a + b
    r = np.exp(-k * dt)
    m = (1 - r) / (k * dt)
    drive = (a * p + b * p_inf) / k - p[0]
    return np.asarray(p[0] + signal.lfilter([1 - m, m - r], [1, -r], drive, zi=[(m - 1) * drive[0]])[0])


def systolic_rate(systole: Array, dt: float, pn: float, p_inf: float, b: float) -> float:
    def gap(a: float) -> float:
        return float(reservoir(systole, dt, a, b, p_inf)[-1] - pn)

    nearest = optimize.minimize_scalar(lambda a: -gap(a), bounds=(0.01, 200), options={"xatol": 1e-3})
    has_root = gap(0.01) < 0 < -nearest.fun
    return float(optimize.brentq(gap, 0.01, nearest.x) if has_root else nearest.x)


def waves(p: Array, u: Array, dt: float, notch: int) -> Row:
    rise = u[: int(np.argmax(u[:notch])) + 1]
    early = np.flatnonzero(np.abs(rise - rise[0] - 0.35 * np.ptp(rise)) < 0.3 * np.ptp(rise))
    if len(early) < 2:
        return {}
    x = u[early] - u[early].mean()
    impedance = PA_PER_MMHG * (x @ p[early]) / (x @ x)
    dp, du = PA_PER_MMHG * np.diff(p[: notch + 8]) / dt, np.diff(u[: notch + 8]) / dt
    row = {"c": impedance / DENSITY}
    for name, direction, sign in [("fcw", 1, 1), ("bcw", -1, 1), ("few", 1, -1)]:
        intensity = np.maximum(sign * (dp + direction * impedance * du), 0) ** 2 / (4 * impedance)
        top = int(np.argmax(intensity))
        low = np.flatnonzero(intensity < 0.05 * intensity[top])
        extent = slice(low[low < top].max(initial=0), low[low > top].min(initial=len(dp)))
        row |= {f"{name}_peak": intensity[top], f"{name}_area": intensity[extent].sum() * dt}
        row[f"{name}_time"] = top * dt
    return row


def split(p: Array, u: Array, dt: float, notch: int, decay: Array, sse: float) -> Row:
    pn, p_inf, b = decay
    a = systolic_rate(p[: notch + 1], dt, pn, p_inf, b)
    pr = reservoir(p, dt, a, b, p_inf)
    pex = p - pr
    row = {"pn": pn, "p_inf": p_inf, "a": a, "b": b, "sse": sse, "pr_max": pr.max(), "pex_max": pex.max()}
    row |= {"pri": np.trapezoid(pr, dx=dt), "pei": np.trapezoid(pex, dx=dt), "x2": np.mean(pex[notch:] ** 2)}
    if (head := p[notch:].mean() - p_inf) > 0:
        ur = (p - p_inf) * u[notch:].mean() / head
        row |= {"ur_max": ur.max(), "uex_max": (u - ur).max()} | waves(pex, u - ur, dt, notch)
    return row


def analyse(file: Path) -> dict[str, Row]:
    t, p, u = np.loadtxt(file, delimiter=",", skiprows=1, usecols=(0, 1, 2), unpack=True)
    dt = t[1] - t[0]
    notch = find_notch(p, dt)
    tau, diastole = t[notch:] - t[notch], p[notch:]
    fits = {}
    for window, first in [("whole", 0), ("last23", -(-(len(tau) - 1) // 3))]:
        for dof, free in [(3, [0, 1, 2]), (2, [1, 2])]:
            start = np.array([p[notch], 60.0, 1.0])
            fits[f"dof{dof}_{window}"] = fit_decay(tau[first:], diastole[first:], start, free)
    for share in SHARES:
        fits[f"pinf_{share:03}pct"] = fit_decay(
            tau, diastole, fits["dof2_whole"][0] * [1, share / 100, 1], [2]
        )
    rows = {variant: split(p, u, dt, notch, *fit) for variant, fit in fits.items()}
    return rows | {"measured": waves(p, u, dt, notch)}


def compare(groups: list[Array]) -> Row:
    """ANOVA and Tukey's critical difference. SciPy's p of every pair would take longer than the fits."""
    groups = [group for group in groups if len(group) > 1]
    df = sum(map(len, groups)) - len(groups)
    within = sum(group.var() * len(group) for group in groups) / df
    critical = stats.studentized_range.ppf(0.95, len(groups), np.inf) * np.sqrt(within / len(groups[0]))
    anova = stats.f_oneway(*groups)
    return {"f": anova.statistic, "p": anova.pvalue, "critical_difference": critical}


def main(folder: Path, out: Path) -> None:
    files = sorted(folder.glob("*.csv"))
    with Pool() as pool:
        beats = pool.map(analyse, files, chunksize=8)
    rows = [
        {"recording": file.stem, "variant": variant, **row}
        for file, beat in zip(files, beats, strict=True)
        for variant, row in beat.items()
    ]
    table = pa.Table.from_struct_array(pa.array(rows))
    summaries = []
    for metric in sorted(set(table.column_names) - {"recording", "variant"}):
        by_variant = table[metric].to_numpy().reshape(len(files), -1).T
        summaries.append({"metric": metric, **compare([x[np.isfinite(x)] for x in by_variant])})
    out.mkdir(parents=True, exist_ok=True)
    pq.write_table(table, out / "results.parquet")
    pq.write_table(pa.Table.from_pylist(summaries), out / "anova.parquet")


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
