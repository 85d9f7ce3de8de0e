"""TODS supplement files, which add an operator's own runs to a public feed, and change or delete its rows."""

import polars as pl

SUFFIX = "_supplement"
KEYS = {
    "trips": ["trip_id"],
    "stops": ["stop_id"],
    "stop_times": ["trip_id", "stop_sequence"],
    "routes": ["route_id"],
    "calendar": ["service_id"],
    "calendar_dates": ["service_id", "date"],
}
# A row that refers to a deleted one goes with it.
REFERS_TO = {"trips": ("routes", "calendar"), "stop_times": ("trips", "stops"), "calendar_dates": ("calendar",)}
DELETE = pl.col("tods_delete").is_in(["1", "1.0"]).fill_null(False)


def supplemented(rows: pl.DataFrame, supplement: pl.DataFrame, keys: list[str]) -> pl.DataFrame:
    """The rows with the supplement applied. One that it adds or changes has the supplement's `row`, negated."""
    kept = rows.with_columns(pl.col("row").cast(pl.Int64)).join(
        supplement.filter(DELETE), on=keys, how="anti", maintain_order="left"
    )
    changes = supplement.filter(~DELETE).drop("tods_delete").with_columns(-pl.col("row").cast(pl.Int64))
    kept = kept.with_columns(pl.lit(None, pl.String).alias(name) for name in changes.columns if name not in kept)
    changed = kept.update(changes.unique(keys, keep="last"), on=keys)  # an empty cell changes nothing
    return pl.concat([changed, changes.join(kept, on=keys, how="anti", maintain_order="left")], how="diagonal")
