import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose

from lib import InputError, read_site
from lib.records.simulated import example_series

SERIES = example_series(years=1)


@pytest.fixture
def grid():
    factor = xr.DataArray([[1, 2], [3, np.nan]], {"lat": [55.0, 54.0], "lon": [358.0, 359.0]})
    waves = (SERIES.to_xarray() * factor).assign_attrs(
        units="m", long_name="Significant wave height"
    )
    return xr.Dataset({"var229": waves, "period": (0 * waves + 8).drop_attrs()})


def test_a_point_of_a_packed_grid(grid, tmp_path):
    packing = {"dtype": "int16", "scale_factor": 0.001, "_FillValue": -32767}
    grid.to_netcdf(path := tmp_path / "grid.nc", encoding={"var229": packing})
    site = read_site(path, lat=54.2, lon=-1.9, storm_level=9.0005)
    assert_allclose(site.peaks, 3 * read_site(SERIES, storm_level=3).peaks, atol=1e-3)
    assert site.label == "Significant wave height (m)"
    for position, cause in [((None, None), "--lat"), ((54, -1), "land"), ((40, -1), "outside")]:
        with pytest.raises(InputError, match=cause):
            read_site(path, lat=position[0], lon=position[1])


def test_an_unstructured_mesh(grid):
    mesh = grid.stack(node=["lat", "lon"]).reset_index("node")
    assert read_site(mesh, lat=55, lon=-1).record["maximum"] == 2 * SERIES.max()


@pytest.mark.parametrize(
    ("calendar", "days"), [("360_day", 360), ("noleap", 365), ("standard", 365.2425)]
)
def test_climate_calendars(tmp_path, calendar, days):
    count = round(400 * days)
    time = ("time", np.arange(count), {"units": "days since 2100-01-01", "calendar": calendar})
    data = xr.Dataset({"hs": ("time", np.resize(SERIES.to_numpy()[::3], count))}, {"time": time})
    data.to_netcdf(tmp_path / "run.nc")
    site = read_site(tmp_path / "run.nc")
    assert site.years == pytest.approx(400) and site.record["end"].startswith("2499-12-3")
    decoded = xr.decode_cf(
        data.isel(time=slice(3000)), decode_times=xr.coders.CFDatetimeCoder(use_cftime=True)
    )
    assert read_site(decoded, storm_level=site.record["storm_level"]).times[:50] == site.times[:50]


def test_flags_and_a_depth_axis():
    values = np.column_stack([np.full(SERIES.size, np.nan), SERIES])
    values[7, 1], marks = 20, np.zeros(values.shape, "i1")
    marks[7, 1] = 1
    legend = {"flag_values": [0, 1], "flag_meanings": "good_data bad_data"}
    data = xr.Dataset(
        {"VHM0": (("time", "depth"), values), "VHM0_QC": (("time", "depth"), marks, legend)},
        {"time": SERIES.index},
    )
    assert read_site(data).record["dropped"] == {"flagged in VHM0_QC": 1}
    with pytest.raises(InputError, match="several series along depth"):
        read_site(data.fillna(1.0))
