"""Score the forecast of the next stage's failures on real logs.

Each log is cut into ten equal spans. From the first four, six and eight, the next two are forecast.
The logs are the sheets of a workbook: either failure times under FT, or counts under FC beside
their intervals' ends under T. The example workbook of the SFRAT tool has that form.
"""

import fastexcel
import numpy as np
import polars as pl

from benchmarks.first_screen.score import interval_score
from relgrowth.tasks.assess.forecast import section as forecast
from relgrowth.tasks.assess.mode_model.fitted import Fits
from support.snapshots import snapshot


def counts_in(workbook):
    book = fastexcel.read_excel(workbook)
    for name in book.sheet_names:
        sheet = book.load_sheet(name).to_polars().cast(pl.Float64, strict=False)
        if "FT" in sheet.columns:
            times = sheet["FT"].drop_nulls().to_numpy()
            yield np.histogram(times, 10, (0, times.max()))[0].tolist()
        elif {"T", "FC"} <= set(sheet.columns):
            ends, counts = sheet.select("T", "FC").drop_nulls().to_numpy().T
            so_far = np.interp(np.linspace(0, ends[-1], 11), [0, *ends], [0, *np.cumsum(counts)])
            yield np.diff(so_far.round()).astype(int).tolist()


def foretold(counts):
    stages = {f"S{i}": (100 * i, n or None) for i, n in enumerate(counts, 1)}
    toml = f'[[stage]]\nname = "Next"\nplanned_end = {100 * len(counts) + 200}'
    return forecast.assess(Fits(snapshot(toml=toml, stages=stages))).next_stage.failures


def backtest(workbook):
    """The forecasts made, the shares that held and that were too hopeful, and the score."""
    tries = [(foretold(c[:k]), sum(c[k : k + 2])) for c in counts_in(workbook) for k in (4, 6, 8)]
    low, high, seen = np.log1p([(e.lower, e.upper, n) for e, n in tries]).T
    held = np.mean((low <= seen) & (seen <= high))
    return len(tries), held, np.mean(seen > high), interval_score(low, high, seen)
