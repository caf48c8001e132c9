import numpy as np
import pytest
from openpyxl import load_workbook

import flowsheet

GET, WRT = ["boiler.efficiency", "ah1.gas_out.T"], ["boiler.load", "eco1.area", "feed.T"]


@pytest.fixture(scope="module")
def scheme():
    return flowsheet.load("bkz75")


def test_derivatives_match_central_differences_and_a_failed_case_has_none(scheme):
    loads = [0.6, -1, 0.9]
    result = flowsheet.sweep(scheme, {"boiler.load": loads}, GET, wrt=WRT, workers=1)
    slopes = result.derivatives
    assert slopes.shape == (3, 2, 3)
    assert np.isnan(slopes[1]).all()
    assert result["d(ah1.gas_out.T)/d(eco1.area)"][2] == slopes[2, 1, 1]
    for case in (0, 2):
        point = {path: scheme.inputs[path] for path in WRT} | {"boiler.load": loads[case]}
        for j, path in enumerate(WRT):
            step = 1e-4 * point[path]
            up, down = (scheme.solve(set=point | {path: point[path] + s}) for s in (step, -step))
            differences = [(up[y] - down[y]) / (2 * step) for y in GET]
            assert slopes[case, :, j] == pytest.approx(differences, rel=1e-4)


def test_it_resumes_and_refuses_a_file_with_other_derivatives(scheme, tmp_path):
    def run(count, **more):
        return flowsheet.sweep(
            scheme, get=GET, vary={"boiler.load": (0.6, 1)}, samples=count, workers=1, **more
        )

    file = tmp_path / "slopes.csv"
    run(2, wrt=WRT, output=file)
    longer = run(4, wrt=WRT, output=file)
    assert longer.resumed == 2
    assert longer.derivatives == pytest.approx(run(4, wrt=WRT).derivatives, rel=1e-6)
    with pytest.raises(flowsheet.InputError, match="columns differ"):
        run(4, output=file)
    slope = repr(float(longer.derivatives[1, 0, 1])).encode()
    file.write_bytes(file.read_bytes().replace(slope, repr(1.001 * float(slope)).encode()))
    with pytest.raises(flowsheet.InputError, match=r"row 2 has d\(boiler.efficiency\)/d\(eco1"):
        run(5, wrt=WRT, output=file)


def test_a_workbook_converts_derivatives_as_differences(scheme, tmp_path):
    result = flowsheet.sweep(
        scheme, {"boiler.load": [0.8]}, GET, wrt="feed.T", output=tmp_path / "a.xlsx", units="us"
    )
    cells = dict(zip(*load_workbook(tmp_path / "a.xlsx").active.values, strict=True))
    efficiency, temperature = result.derivatives[0, :, 0]
    assert cells["d(ah1.gas_out.T)/d(feed.T) [°F per °F]"] == pytest.approx(temperature)
    assert cells["d(boiler.efficiency)/d(feed.T) [1 per °F]"] == pytest.approx(efficiency / 1.8)


def test_a_derivative_by_a_result_is_refused_unless_the_cases_fix_it(scheme):
    design = {"cases": {"ah1.gas_out.T": [400.0]}, "get": "ah1.area", "free": "ah1.area"}
    assert flowsheet.sweep(scheme, **design, wrt="ah1.gas_out.T").derivatives[0, 0, 0] < 0
    for path in ("ah1.area", "boiler.efficiency"):
        with pytest.raises(flowsheet.InputError, match=f"{path} is a result"):
            flowsheet.sweep(scheme, **design, wrt=path)


def test_an_input_on_a_curve_is_refused_with_the_way_out():
    scheme, path = flowsheet.load("bkz75"), "combustion.excess_air"
    scheme.add_curve(path, "boiler.load", [(0.5, 1.3), (1, 1.2)])
    cases = {"grid": {"boiler.load": [0.8]}, "get": "boiler.efficiency"}
    with pytest.raises(flowsheet.InputError, match=f"set it to a value, or choose {path}_shift"):
        flowsheet.sweep(scheme, **cases, wrt=path)
    shifted = flowsheet.sweep(scheme, **cases, wrt=f"{path}_shift")
    held = flowsheet.sweep(scheme, **cases, wrt=path, set={path: 1.24})
    assert shifted.derivatives == pytest.approx(held.derivatives, rel=0.05)
