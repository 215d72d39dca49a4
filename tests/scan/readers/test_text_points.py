import numpy as np
import pandas as pd
import pytest

from weldscan import ReadError


def lines(points, pattern="{x} {y} {z}", head=""):
    return head + "".join(pattern.format(x=x, y=y, z=z, n=n + 1) + "\n" for n, (x, y, z) in enumerate(points))


LAYOUTS = {
    "spaces": lambda p: lines(p),
    "aligned": lambda p: lines(p, "  {x:12.4f}\t\t{y:12.4f} {z:+.6E} "),
    "tabs": lambda p: lines(p, "{x}\t{y}\t{z}\t"),
    "commas": lambda p: lines(p, "{x}, {y}, {z}"),
    "semicolons, decimal commas": lambda p: lines(p, "{x};{y};{z}", "sep=;\n").replace(".", ","),
    "spaces, decimal commas": lambda p: lines(p).replace(".", ","),
    "quoted decimal commas": lambda p: lines(p, '"{x}","{y}","{z}"').replace(".", ","),
    "titles": lambda p: lines(p, head="Specimen B3, 2 passes\n\n# 1 2 3\nkt=2.28\nX Y Z\n"),
    "count": lambda p: lines(p, "{x} {y} {z} -1200 255 0 17", f"{len(p)}\n"),
    "two counted scans": lambda p: lines(p[:20], head="20\n") + lines(p[20:], head="40\n"),
    "reordered": lambda p: lines(p, "{n},{z},0.5,{x},{y},ok", "Id,Z [mm],nx,X [mm],Y [mm],Remark\n"),
    "CloudCompare": lambda p: lines(p, "{x} {y} {z} 7", "//X Y Z Scalar_field\n60\n"),
    "height named": lambda p: lines(p, "{n},{x},{y},{z}", ",x,y,height\n"),
    "underlined": lambda p: lines(p, head="x y z\n-- -- --\n"),
    "labels": lambda p: lines(p, "P{n};{x};{y};{z}"),
    "gaps": lambda p: lines(p[:30], "{x},{y},{z}") + ",,\n\n# more\n" + lines(p[30:], "{x},{y},{z}") + ",,\n",
    "typographic minus": lambda p: lines(p).replace("-", "−"),
    "Fortran": lambda p: lines(p, "{x:.7e} {y:.7e} {z:.7e}").replace("e", "D"),
    "bare CR, no last end": lambda p: lines(p).replace("\n", "\r").strip(),
}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be"])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts(read, points, layout, encoding):
    scan = read(LAYOUTS[layout](points).encode(encoding), "a.txt")
    assert np.array_equal(scan.coordinates, points)
    assert (scan.kind, scan.scale, scan.notes) == ("cloud", 1, ())


@pytest.mark.slow
def test_numbers_agree_with_python(read):
    random = np.random.default_rng(1)
    values = random.normal(size=(40_000, 3)) * 10.0 ** random.integers(-4, 6, (40_000, 3))
    content = lines(values, "{x:.6f} {y:.8e} {z:.25f}")
    expected = np.array([float(word) for word in content.split()]).reshape(-1, 3)
    found = read(content * 2, "a.xyz").coordinates  # more than one chunk
    assert np.array_equal(found[:, :2], np.tile(expected[:, :2], (2, 1)))
    assert np.allclose(found[:40_000, 2], expected[:, 2], rtol=5e-16, atol=0)


def test_row_numbers_are_not_x(read, points):
    scan = read(lines(points, "{n} {x} {y} {z}"), "a.txt")
    assert np.array_equal(scan.coordinates, points)
    assert "counts the rows" in scan.notes[0]


@pytest.mark.parametrize("missing", ["nan", "NaN", "", "n/a", "-inf", "-1.#IND", "-99999.9999", "3.4e38"])
def test_missing_points_are_counted(read, points, missing):
    scan = read(f"1,2,{missing}\n" + lines(points, "{x},{y},{z}") + f"{missing},{missing},3\n", "a.csv")
    assert np.array_equal(scan.coordinates, points)
    assert "2 of 62" in scan.notes[0]


@pytest.mark.parametrize(
    ("head", "factors"),
    [
        ("X [cm];Y [cm];Z [cm]\n", 10),
        ("x;y;z\nin;in;in\n", 25.4),
        ("Unit: µm\n", 0.001),
        ("x_mm;y_mm;z_um\n", [1, 1, 1e-3]),
    ],
)
def test_declared_units(read, points, head, factors):
    scan = read(lines(points, "{x};{y};{z}", head).encode("cp1252"), "a.csv")
    assert np.allclose(scan.coordinates * scan.scale, points * factors)


def test_typed_units_overrule_declared_ones(read, points):
    scan = read(lines(points, head="units = m\n"), "a.xyz", units="mm")
    assert scan.scale == 1
    assert "--units mm was used instead" in scan.notes[0]


@pytest.mark.parametrize(
    ("pattern", "across", "air"),
    [("{x} {y}", 0, 1), ("{x} {y} 0.0", 0, 1), ("{x} 16 {y}", 0, 2), ("-3.5 {x} {y}", 1, 2)],
)
def test_profile(read, points, pattern, across, air):
    scan = read(lines(points, pattern, "kt=2.5\n"), "a.asc")
    assert (scan.kind, scan.across, scan.air) == ("profile", tuple(np.eye(3)[across]), tuple(np.eye(3)[air]))
    assert np.array_equal(scan.coordinates[:, [across, air]], points[:, :2])


def test_profile_with_intensity(read, points):
    scan = read(lines(points, "{x},{y},{z}", "X,Z,Intensity\n"), "a.csv")
    assert np.array_equal(scan.coordinates, points * [1, 1, 0])


def test_section_in_a_slanted_plane(read):
    along = np.linspace(-20, 20, 200)
    across, up = np.array([0.8, 0.6, 0]), np.array([-0.168, 0.224, 0.96])
    section = 100 + along[:, None] * across + 2 * np.exp(-(along[:, None] ** 2) / 30) * up
    scan = read(lines(section, "{x:.4f} {y:.4f} {z:.4f}"), "a.asc")
    assert np.allclose([scan.across, scan.air], [across, up], atol=1e-4)


def test_far_outlier_does_not_flatten_a_cloud(read, points):
    assert read(lines(points) + "1e9 1e9 0\n", "a.xyz").kind == "cloud"


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda p: lines(p) + "1.5 2.5", "line 61 .* fewer"),
        (lambda p: lines(p) + "15", "line 61 .* fewer"),
        (lambda p: lines(p) + "1 234.5 2.5 3.5\n", "line 61 .* more"),
        (lambda p: lines(p) + "1.5 2.5 3..5\n", "line 61 .* not a plain number"),
        (lambda p: lines(p) + "1,234 2.5 3.5\n", "line 61 .* mixes points and commas"),
        (lambda p: lines(p, "{x} {y} {z} 5") + "1.5 2.5 5\n", "line 61 .* fewer"),
        (lambda p: lines(p, "{x} {y} {z}mm"), "line 1 .* not a plain number"),
        (lambda p: lines(p, "{x:.4f},{y:.4f},{z:.4f}").replace(".", ","), "commas both as"),
        (lambda p: lines(p, head="5000000000\n"), "cut short.* 5,000,000,000.* 60"),
        (lambda p: lines(p[:4]), "only 4 valid points"),
        (lambda p: "1 2 3\n" * 20, "all its points are the same"),
        (lambda p: "x y z\n", "no rows"),
        (lambda p: lines(p).encode("utf-16")[:-1], "cut short"),
        (lambda p: "x y\n(1.5) 2\n" + lines(p, "{x} {y}"), "line 2 .* not a plain number"),
        (lambda p: lines(p, "{x} {y}") + "ca.1.5 2\n", "line 61 .* not a plain number"),
        (lambda p: lines(p, head="position_mm toe_radius_mm kt\n"), "table of toes"),
        (lambda p: "", "empty"),
    ],
)
def test_refusals(read, points, damage, message):
    with pytest.raises(ReadError, match=rf"a\.xyz: .*{message}"):
        read(damage(points), "a.xyz")


@pytest.fixture
def profile():
    x = np.arange(-160, 160) / 16
    return np.c_[x, np.maximum(2 - x**2 / 16, 0)]


def test_an_unnamed_intensity_beside_a_profile_is_not_z(read, profile):
    rows = np.c_[profile, np.random.default_rng(0).integers(0, 256, len(profile))]
    scan = read(lines(rows, "{x} {y} {z:.0f}"), "a.txt")
    assert scan.kind == "profile" and np.array_equal(scan.coordinates[:, :2], profile)
    assert "taken as an intensity" in scan.notes[0]
    repeated = read(lines(np.tile(rows, (3, 1))), "a.txt")
    assert repeated.kind == "cloud" and "x z intensity" in repeated.notes[0]
    named = read(lines(rows, head="x y z\n"), "a.txt")
    assert (named.kind, named.notes) == ("cloud", ())


def test_profiles_at_whole_millimetres_stay_a_cloud(read, profile):
    scan = read(lines(np.vstack([np.c_[profile, np.full(len(profile), at)] for at in range(9)])), "a.txt")
    assert (scan.kind, scan.notes) == ("cloud", ())


@pytest.mark.parametrize("index", [True, False])
def test_a_default_pandas_export(read, profile, points, index):
    for array, kind in ((profile, "profile"), (points, "cloud")):
        for frame in (pd.DataFrame(array), pd.DataFrame(array)[::2]):
            scan = read(frame.to_csv(index=index), "a.csv")
            assert scan.kind == kind and np.array_equal(scan.coordinates[:, : array.shape[1]], frame)
