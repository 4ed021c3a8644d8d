"""Writes the files in this folder, which need writers that Go lacks: pyarrow 24 and Polars 1.44."""

import datetime as dt
import decimal
import uuid

import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq


def extension(name, kind, parameters=""):
    return pa.field(name, pa.int64(), metadata={"ARROW:extension:name": kind, "ARROW:extension:metadata": parameters})


# Around the start of 2 March in Tokyo, which is 15:00 on the day before in UTC.
instants = [dt.datetime(2026, 3, 1, hour, tzinfo=dt.UTC) for hour in (14, 15, 16)]
types = pa.table({
    "v": [800, 30, 20],
    "tokyo": pa.array(instants, pa.timestamp("us", "Asia/Tokyo")),
    "offset": pa.array(instants, pa.timestamp("s", "+09:00")),
    "local": pa.array([t.replace(tzinfo=None) for t in instants], pa.timestamp("ms")),
    "wait": pa.array([1500, 250, 90_000], pa.duration("ms")),
    "span": pa.array([{"wait": 3}, None, {"wait": 7}], pa.struct({"wait": pa.duration("us")})),
    "tags": [[1], [], [2, 3]],
    "flag": pa.ExtensionArray.from_storage(pa.bool8(), pa.array([0, -1, 1], pa.int8())),
    "id": pa.array([uuid.UUID(int=i).bytes for i in range(3)], pa.uuid()),
}).append_column(extension("month", "pandas.period", '{"freq": "M"}'), [[672, 673, 674]])
pq.write_table(types, "pyarrow-types.parquet")
pq.write_table(pa.table({"wait": pa.array([2, 80], pa.duration("s"))}), "pyarrow-seconds.parquet")
pq.write_table(types.select(["tokyo", "local", "v"]), "pyarrow-int96.parquet", use_deprecated_int96_timestamps=True)

# The first two pages are NaN but for their first rows, and no statistic shows it.
x = [float("nan") if i < 20 and i % 10 else float(i) for i in range(100)]
pq.write_table(pa.table({"x": x, "v": range(100, 0, -1)}), "pyarrow-nan.parquet", max_rows_per_page=10, write_page_index=True)

pl.DataFrame({
    "signed": pl.Series([-(2**100), 9, 2**100], dtype=pl.Int128),
    "unsigned": pl.Series([2**128 - 1, 9, 2**127], dtype=pl.UInt128),
    "v": [1, 2, 3],
}).write_parquet("polars-wide.parquet")

# In the first row group, every page of "nulls" claims the 20 that one of them has.
rows = range(3000)
pl.DataFrame({
    "nulls": [None if 1200 <= i < 1220 else i // 30 for i in rows],
    "nan": [float("nan") if i == 7 else float(i) for i in rows],
    "long": pl.Series([decimal.Decimal(i // 30 - 50) for i in rows], dtype=pl.Decimal(30, 2)),
}).write_parquet("polars-faults.parquet", data_page_size=1000, row_group_size=1500)
