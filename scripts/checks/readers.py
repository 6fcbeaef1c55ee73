#!/usr/bin/python3
"""Checks that h5py, ncdump and xarray read solution.h5 rightly, in 1D, 2D and 3D.

Needs a build, and Debian's python3-h5py, python3-xarray, python3-netcdf4 and netcdf-bin.
With --paraview it also opens solution.xmf, which needs python3-paraview.
"""
import json
import subprocess
import sys
import tempfile
from pathlib import Path

import h5py
import numpy as np
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

COMMAND = ["node", Path(__file__).resolve().parents[2] / "dist/bundle/allmach.js", "run"]
AXES = {
    "x": {"from": 0, "to": 1, "cells": 6},
    "y": {"from": -1, "to": 1, "cells": 5, "boundary": "wall", "stretch": "s^1.5"},
    "z": {"from": 0, "to": 3, "cells": 4},
}
SLOPES = {"x": 0.1, "y": 0.2, "z": 0.3}
VELOCITIES = {"x": "u", "y": "v", "z": "w"}
SCALARS = ["rho", "theta", "rho_theta", "p2", "divergence"]
PROBE = 0.4
TIMES = [0, 0.01, 0.02]


def make_run(folder, axes):
    """Runs in two sittings, so that the file has been appended to."""
    case = {
        "description": "Maße <&> \"quoted\"",
        "units": "SI",
        "eps": 0.1,
        "grid": {axis: AXES[axis] for axis in axes},
        "initial": {
            "rho": " + ".join(["2"] + [f"{SLOPES[axis]}*{axis}" for axis in axes]),
            "p2": 0,
            **{VELOCITIES[axis]: f"{SLOPES[axis]}*(1 + sin(2*pi*x))" for axis in axes},
        },
        "scheme": "second-order",
        "time": {"end": TIMES[-1]},
        "output": {
            "every": TIMES[1],
            "fields": SCALARS + [VELOCITIES[axis] for axis in axes],
            "probes": {"Süd": dict.fromkeys(axes, PROBE)},
            "integrals": {"weight": "rho"},
            "profiles": {"density": "rho"},
            "statistics": {"every": TIMES[1] * 0.75, "profiles": {"clock": "t", "spread": "var(u)", "heat": "flux(theta)"}},
        },
    }
    path = folder / f"{axes}.json"
    path.write_text(json.dumps(case))
    for end in TIMES[1:]:
        subprocess.run([*COMMAND, path, "--out", folder / axes, "--end", str(end)], check=True, capture_output=True)
    return folder / axes / "solution.h5"


def dimensions(axes):
    """Those of each field, by its name."""
    cells = ("time", *reversed(axes))
    on_faces = {VELOCITIES[axis]: tuple(d + "_face" if d == axis else d for d in cells) for axis in axes}
    return {**dict.fromkeys(SCALARS, cells), **on_faces, "velocity": (*cells, "component"), "p_mean": ("time",)}


def check_h5py(path, axes):
    with h5py.File(path) as file:
        assert (file.attrs["format_version"], file.attrs["eps"], file.attrs["gamma"]) == (1, 0.1, 1.4)
        assert "Maße" in file.attrs["case"]
        assert_array_equal(file["time"], TIMES)
        for name, expected in dimensions(axes).items():
            assert file[name].dtype == np.float64, name
            assert tuple(dimension[0].name[1:] for dimension in file[name].dims) == expected, name
        assert_array_equal(file["u"][..., 0], file["u"][..., -1])


def check_ncdump(path, axes):
    text = subprocess.run(["ncdump", path], check=True, capture_output=True, text=True).stdout
    assert "phony_dim" not in text
    for name, expected in {**dimensions(axes), "energy": ("step",)}.items():
        assert f"double {name}({', '.join(expected)}) ;" in text, name


def check_xarray(path, axes):
    with xr.open_dataset(path, engine="netcdf4") as run, xr.open_dataset(path, engine="netcdf4", group="diagnostics") as history:
        assert {name: run[name].dims for name in run.data_vars} == dimensions(axes)
        for name, variable in [*run.variables.items(), *history.variables.items()]:
            assert variable.attrs["long_name"], name
        error = run.rho.isel(time=0) - (2 + sum(SLOPES[axis] * run[axis] for axis in axes))
        assert abs(error).max() < 1e-14

        mass = run.rho
        for index, axis in enumerate(axes):
            faces = run[VELOCITIES[axis]].rolling({f"{axis}_face": 2}).mean().dropna(f"{axis}_face")
            assert_allclose(run.velocity.isel(component=index), faces, atol=1e-15)
            mass = (mass * xr.DataArray(np.diff(run[f"{axis}_face"]), dims=axis)).sum(axis)
        for total in [history.mass, history.weight]:
            assert_allclose(mass, total.swap_dims(step="time").sel(time=TIMES), rtol=1e-13)
        assert (run.attrs["Conventions"], run.rho.units, run.x.units, history.time.units) == ("CF-1.8", "kg m-3", "m", "s")


def check_observers(path, axes):
    run, probe, profiles = (xr.load_dataset(path, engine="netcdf4", group=group) for group in [None, "probes/Süd", "profiles"])
    assert probe.attrs == dict.fromkeys(axes, PROBE)
    for name in ["rho", "p2", "u", "divergence"]:
        values = run[name]
        for dimension in values.dims[1:]:
            values = values.reduce(lambda array, axis: np.apply_along_axis(lambda line: np.interp(PROBE, run[dimension], line), axis, array), dimension)
        assert_allclose(probe[name].swap_dims(step="time").sel(time=TIMES), values, atol=1e-12, err_msg=name)
    means = run.rho
    for axis in axes[:-1]:
        means = means.weighted(xr.DataArray(np.diff(run[f"{axis}_face"]), dims=axis)).mean(axis)
    xr.testing.assert_allclose(profiles.density, means, rtol=1e-14)


def check_statistics(path, axes):
    run, history, means = (xr.load_dataset(path, engine="netcdf4", group=group) for group in [None, "diagnostics", "statistics"])
    height = axes[-1]
    assert {name: (means[name].dims, means[name].units) for name in means.data_vars} == {
        "clock": (("time", height), "s"),
        "spread": (("time", height), "m2 s-2"),
        "heat": (("time", f"{height}_face"), "K m s-1"),
    }
    assert_array_equal([means.start, means.time], [[0, 0.0075, 0.015], [0.0075, 0.015, 0.02]])
    assert_array_equal(means[f"{height}_face"], run[f"{height}_face"])
    assert_allclose(means.clock.weighted(means.time - means.start).mean("time"), history.time.weighted(history.dt).mean())


def check_paraview(path, axes):
    from paraview import simple
    from vtkmodules.util.numpy_support import vtk_to_numpy

    reader = simple.OpenDataFile(str(path.with_suffix(".xmf")))
    assert_array_equal(reader.TimestepValues, TIMES)
    with h5py.File(path) as file:
        for record, time in enumerate(TIMES):
            reader.UpdatePipeline(time)
            mesh = reader.GetClientSideObject().GetOutputDataObject(0)
            for axis in axes:
                assert_array_equal(vtk_to_numpy(getattr(mesh, f"Get{axis.upper()}Coordinates")()), file[f"{axis}_face"])
            cells = mesh.GetCellData()
            for name in SCALARS:
                assert_array_equal(vtk_to_numpy(cells.GetArray(name)), file[name][record].ravel())
            assert_array_equal(vtk_to_numpy(cells.GetVectors()), file["velocity"][record].reshape(-1, 3))


def check_bodies(folder, axes, with_paraview):
    """A ball, whose cells all readers must see as missing, and whose gas_fraction weighs the mass."""
    case = {
        "units": "SI",
        "eps": 0.1,
        "grid": {axis: {"from": -1, "to": 1, "cells": 8 + 2 * index} for index, axis in enumerate(axes)},
        "bodies": {"ball": {"inside": " + ".join(f"{axis}^2" for axis in axes) + " < 0.5"}},
        "initial": {"rho": "2 + 0.3*x", "p2": 0, "u": 0.1, "project": True},
        "time": {"end": TIMES[-1]},
        "output": {"every": TIMES[1], "profiles": {"density": "rho"}},
    }
    (folder / "ball.json").write_text(json.dumps(case))
    path = folder / f"ball-{axes}" / "solution.h5"
    for end in TIMES[1:]:
        subprocess.run([*COMMAND, folder / "ball.json", "--out", path.parent, "--end", str(end)], check=True, capture_output=True)

    text = subprocess.run(["ncdump", "-v", "rho", path], check=True, capture_output=True, text=True).stdout
    assert f"double gas_fraction({', '.join(reversed(axes))}) ;" in text and "rho:_FillValue = NaN ;" in text and " _," in text
    run, history, profiles = (xr.load_dataset(path, engine="netcdf4", group=group) for group in [None, "diagnostics", "profiles"])
    solid = run.gas_fraction == 0
    assert solid.any() and (run.rho.isnull() == solid).all() and (run.velocity.isnull() == solid).all()
    assert (run.gas_fraction.units, history.force_x_on_ball.units) == ("1", "N m-1" if axes == "xy" else "N")
    cell = np.prod([np.diff(run[f"{axis}_face"])[0] for axis in axes])
    mass = run.rho.weighted(run.gas_fraction).sum(list(axes)) * cell
    assert_allclose(mass, history.mass.swap_dims(step="time").sel(time=TIMES), rtol=1e-13)
    xr.testing.assert_allclose(profiles.density, run.rho.weighted(run.gas_fraction).mean(list(axes[:-1])), rtol=1e-13)
    if not with_paraview:
        return
    from paraview import simple
    from vtkmodules.util.numpy_support import vtk_to_numpy

    reader = simple.OpenDataFile(str(path.with_suffix(".xmf")))
    reader.UpdatePipeline(TIMES[-1])
    cells = reader.GetClientSideObject().GetOutputDataObject(0).GetCellData()
    for name, values in [("gas_fraction", run.gas_fraction), ("rho", run.rho[-1])]:
        assert_array_equal(vtk_to_numpy(cells.GetArray(name)), values.values.ravel())


def main():
    checks = [check_h5py, check_ncdump, check_xarray, check_observers, check_statistics] + [check_paraview] * ("--paraview" in sys.argv)
    with tempfile.TemporaryDirectory(suffix=" é") as folder:
        for axes in ["x", "xy", "xyz"]:
            path = make_run(Path(folder), axes)
            for check in checks:
                check(path, axes)
                print(f"{len(axes)}D, {check.__name__.removeprefix('check_')}: as expected")
        for axes in ["xy", "xyz"]:
            check_bodies(Path(folder), axes, "--paraview" in sys.argv)
            print(f"{len(axes)}D, bodies: as expected")


main()
