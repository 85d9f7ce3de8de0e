"""The midnight rule, for files that write 00:10 where the service day has 24:10."""

import polars as pl

from data_contracts.clock import DAY, HOUR

_TRAIN = ("vehicle", "train")
_LATEST_NIGHT = 4 * HOUR  # a later time after an evening's work is likelier a morning given the wrong day


def past_midnight(calls: pl.DataFrame, day_starts: int) -> pl.DataFrame:
    """Where no hour is above 23 and a train crosses midnight, move the times before `day_starts` to the day's end.

    A train moves as a whole, so one that leaves at 02:50 and arrives at 03:10 arrives at 27:10.
    """
    arrival, departure = pl.coalesce("arrival", "departure"), pl.coalesce("departure", "arrival")
    # Only a fall of over half a day is midnight; a smaller one is a typing error, which validation reports.
    marked = calls.with_columns(
        running=(departure.forward_fill().shift().over(_TRAIN) - arrival > DAY // 2).fill_null(False),
        standing=(arrival - departure > DAY // 2).fill_null(False),
        early=(departure.drop_nulls().first().over(_TRAIN) < day_starts).fill_null(False),
    )
    crosses = (pl.col("running") | pl.col("standing")).any()
    if not marked.select(crosses & (pl.max_horizontal(arrival, departure).max() < DAY)).item():
        return calls
    days = (pl.col("running").cast(pl.Int32) + pl.col("standing")).cum_sum().over(_TRAIN) + pl.col("early")
    return marked.with_columns(
        arrival=(pl.col("arrival") + (days - pl.col("standing")) * DAY).cast(pl.Int32),
        departure=(pl.col("departure") + days * DAY).cast(pl.Int32),
    ).select(calls.columns)


def plan_past_midnight(plan: pl.DataFrame) -> pl.DataFrame:
    """A spreadsheet that shows 24:20 as 0:20 saves it so. In a plan, the rows before it tell which it is."""
    start, end = pl.col("start"), pl.col("end")
    if not plan.select(pl.max_horizontal(start, end).max() < DAY).item():
        return plan
    late = (start < _LATEST_NIGHT) & (start.cum_max().over("duty", "day") - start > DAY // 2)
    return plan.with_columns(
        start=pl.when(late).then(start + DAY).otherwise(start),
        end=pl.when(late | (start - end > DAY // 2)).then(end + DAY).otherwise(end),
    )


def spans_past_midnight(
    table: pl.DataFrame, start: str, end: str, day_starts: int, within_day: pl.Expr
) -> pl.DataFrame:
    """The same rule for duties and jobs. `within_day` marks the rows whose two times lie on one service day."""
    crosses = (within_day & (pl.col(end) < pl.col(start)) & (pl.col(end) < day_starts)).any()
    if not table.select(crosses & (pl.max_horizontal(start, end).max() < DAY)).item():
        return table
    late = within_day & (pl.col(start) < day_starts)
    return table.with_columns(
        pl.when(late).then(pl.col(start) + DAY).otherwise(start).alias(start),
        pl.when(late | (within_day & (pl.col(end) < day_starts))).then(pl.col(end) + DAY).otherwise(end).alias(end),
    )
